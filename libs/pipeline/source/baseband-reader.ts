// Random access to moving pictures that are not MPEG.
import { statSync } from 'node:fs';
import { sniff, Y4mReader } from '#container';
import { frameBytes, frameIterator, InputError } from '#support';
import { openBasebandFrames, openFrames } from './open-frames.js';
import type { BasebandInput } from '#pipeline/edit';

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

  constructor(
    private readonly name: string,
    readonly identity: string,
    private readonly frames: AsyncIterator<Uint8Array> | Iterator<Uint8Array>,
    readonly close: () => void,
    private next = 0,
  ) {}

  reaches(frame: number): boolean {
    return frame >= this.next || this.recent.has(frame);
  }

  async read(frame: number): Promise<Uint8Array> {
    for (; this.next <= frame; this.next++) {
      const { done, value } = await this.frames.next();
      if (done) throw endedEarly(this.name, frame);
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
}

function y4mReader(path: string, name: string): BasebandReader {
  const reader = new Y4mReader(path, name);
  return {
    async read(frame) {
      const samples = new Uint8Array(frameBytes(reader.format));
      reader.seek?.(frame);
      if (!reader.readInto(samples)) throw endedEarly(name, frame);
      return samples;
    },
    release: () => reader.close(),
  };
}

/** ffmpeg starts at the first frame at or after a time, so it is given one a little before the frame's. */
async function seekingReader(
  { path, name, format: { frameRate } }: BasebandInput,
  firstFrame: number,
): Promise<BasebandReader> {
  const fromSeconds = ((firstFrame - 0.25) * frameRate.denominator) / frameRate.numerator;
  const source = await openBasebandFrames(path, { name, fromSeconds });
  const reader = new SequentialReader(name, path, frameIterator(source), () => source.close(), firstFrame);
  return { read: (frame) => reader.read(frame), release: reader.close };
}

export async function openBasebandReader(
  input: BasebandInput,
  firstFrame: number,
  program: number | undefined,
): Promise<BasebandReader> {
  const { path, name } = input;
  const kind = sniff(path);
  if (kind === 'y4m') return y4mReader(path, name);
  if (kind === 'mov' || kind === 'mxf') return seekingReader(input, firstFrame);
  const { size, mtimeMs } = statSync(path);
  const identity = JSON.stringify([path, size, mtimeMs, program]);
  const waiting = [...parked.keys()].findLast((reader) => reader.identity === identity && reader.reaches(firstFrame));
  if (waiting) return unpark(waiting);
  const source = await openFrames(path, { name, program });
  return new SequentialReader(name, identity, frameIterator(source), () => source.close());
}
