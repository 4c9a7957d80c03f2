// Random access to moving pictures that are not MPEG.
import { statSync } from 'node:fs';
import { frameBytes, type FrameFormat, frameIterator, InputError } from '#support';
import type { Pictures } from './pictures.js';
import { Source } from './source.js';

/** Slow motion looks back this far from where the segment before it stopped. */
const FRAMES_REMEMBERED = 4;
const PARKED_MILLISECONDS = 3000;
const MOST_PARKED = 4;

export interface BasebandReader {
  /** Ask in rising order. The bytes are the caller's to keep. */
  read(frame: number): Promise<Uint8Array>;
  release(): void;
}

/**
 * Readers between segments. A format with no index decodes only from its start, so the next segment goes on from the
 * last.
 */
const parked = new Map<SequentialReader, NodeJS.Timeout>();

function unpark(reader: SequentialReader): SequentialReader {
  clearTimeout(parked.get(reader));
  parked.delete(reader);
  return reader;
}

const endedEarly = (name: string, frame: number): InputError =>
  new InputError(`${name}: ends before frame ${frame}, though it claims to be longer`);

class SequentialReader implements BasebandReader {
  private readonly recent = new Map<number, Uint8Array>();
  private readonly frames: ReturnType<typeof frameIterator>;

  constructor(
    private readonly pictures: Pictures,
    readonly identity: string,
    private next = 0,
  ) {
    this.frames = frameIterator(pictures);
  }

  reaches(frame: number): boolean {
    return frame >= this.next || this.recent.has(frame);
  }

  async read(frame: number): Promise<Uint8Array> {
    for (; this.next <= frame; this.next++) {
      const { done, value } = await this.frames.next();
      if (done) throw endedEarly(this.pictures.name, frame);
      this.recent.delete(this.next - FRAMES_REMEMBERED);
      if (frame - this.next < FRAMES_REMEMBERED) this.recent.set(this.next, new Uint8Array(value));
    }
    return this.recent.get(frame) as Uint8Array;
  }

  release(): void {
    const [oldest] = parked.keys();
    if (parked.size >= MOST_PARKED) unpark(oldest).close();
    parked.set(this, setTimeout(() => unpark(this).close(), PARKED_MILLISECONDS).unref());
  }

  close(): void {
    this.pictures.close();
  }
}

function seekingReader(pictures: Pictures): BasebandReader {
  return {
    async read(frame) {
      const samples = new Uint8Array(frameBytes(pictures.format));
      pictures.seek?.(frame);
      if (!(await pictures.readInto(samples))) throw endedEarly(pictures.name, frame);
      return samples;
    },
    release: () => pictures.close(),
  };
}

/** Y4M comes at its own depth, and the rest at 8 bits. */
export async function openBasebandReader(
  { path, name, format }: { path: string; name: string; format: FrameFormat },
  firstFrame: number,
  program: number | undefined,
): Promise<BasebandReader> {
  const source = new Source(path, { name, program });
  if (source.content === 'baseband') return seekingReader(await source.pictures({ keepDepth: true }));
  if (source.fileFormat.hasIndex) {
    // ffmpeg starts at the first frame at or after a time, so it is given one a little before the frame's.
    const fromSeconds = ((firstFrame - 0.25) * format.frameRate.denominator) / format.frameRate.numerator;
    const reader = new SequentialReader(await source.pictures({ fromSeconds }), path, firstFrame);
    return { read: (frame) => reader.read(frame), release: () => reader.close() };
  }
  const { size, mtimeMs } = statSync(path);
  const identity = JSON.stringify([path, size, mtimeMs, program]);
  const waiting = [...parked.keys()].findLast((reader) => reader.identity === identity && reader.reaches(firstFrame));
  return waiting ? unpark(waiting) : new SequentialReader(await source.pictures(), identity);
}
