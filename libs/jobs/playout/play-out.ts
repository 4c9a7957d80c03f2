// The paper's playout (5.2.3): a stretch of an asset as a transport stream, on the clock of a schedule.
import type { OpenOptions } from '#container';
import { Source } from '#pipeline/source';
import { InputError, type Rational, TICKS_PER_SECOND } from '#support';
import { framesToLabel, labelToFrames, type Timebase, timebaseOf, TimecodeError } from '#timecode';
import { writeExcerpt } from './excerpt.js';

/** Whole transport packets. */
const CHUNK_BYTES = 512 * 188;

export interface PlayoutSpec extends Pick<OpenOptions, 'name' | 'program'> {
  input: string;
  video: { frameRate: Rational; dropFrame: boolean };
  /** Frame periods; `to` is exclusive. */
  from: number;
  to: number;
  /** The first frame's timecode, which also gives its PTS. */
  start: string;
}

export interface PlayoutContext {
  /** Throws to stop the playout. */
  progress(share: number): void;
  /** Takes whole packets, valid only during the call. It blocks while the receiver is behind. */
  emit(bytes: Uint8Array): void;
}

function startOf(label: string, timebase: Timebase): number {
  try {
    return labelToFrames(label, timebase);
  } catch (error) {
    throw error instanceof TimecodeError ? new InputError(`start: ${error.message}`) : error;
  }
}

export async function playOut(spec: PlayoutSpec, { progress, emit }: PlayoutContext): Promise<void> {
  const { input, name, program, from, to } = spec;
  const { frameRate, dropFrame } = spec.video;
  const timebase = timebaseOf(frameRate, dropFrame);
  const start = startOf(spec.start, timebase);
  const startTimecode = framesToLabel(start - from, timebase);
  const media = await new Source(input, { name, program, startTimecode }).mpegVideo();
  const chunk = new Uint8Array(CHUNK_BYTES);
  let held = 0;
  function write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const piece = bytes.subarray(at, at + CHUNK_BYTES - held);
      chunk.set(piece, held);
      at += piece.length;
      held = (held + piece.length) % CHUNK_BYTES;
      if (!held) emit(chunk);
    }
  }
  const startTicks = Math.round((start * TICKS_PER_SECOND * frameRate.denominator) / frameRate.numerator);
  await writeExcerpt(media, from, to, {
    output: { kind: 'ts', write },
    startTicks,
    progress,
  });
  emit(chunk.subarray(0, held));
}
