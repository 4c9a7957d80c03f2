import { readSync } from 'node:fs';
import { errorCode, frameBytes, type FrameFormat, type FrameSource } from '#support';

/** Baseband video, read either through `frames` or through `readInto`. */
export interface BasebandSource extends FrameSource {
  /**
   * Reads the next frame straight into `target`, which may be a view of a kernel's memory. False after the last frame.
   */
  readInto(target: Uint8Array): boolean | Promise<boolean>;
  /** Makes a frame the next to be read. Absent for a pipe, and for a file that ffmpeg decodes. */
  seek?(frame: number): void;
  close(): void;
}

/** Far beyond MPEG-2's sizes, as baseband may be scaled down on its way in. */
export const MAX_BASEBAND_SIDE = 8192;
const PAUSE_MILLISECONDS = 0.2;

let pause: Int32Array | undefined;

/** Fills `target`, blocking until it is full or the input ends, and gives how many bytes came. */
export function readFully(descriptor: number, target: Uint8Array, offset: number | null): number {
  let filled = 0;
  while (filled < target.length) {
    try {
      const count = readSync(
        descriptor,
        target,
        filled,
        target.length - filled,
        offset === null ? null : offset + filled,
      );
      if (count === 0) break;
      filled += count;
    } catch (error) {
      if (errorCode(error) === 'EOF') break;
      if (errorCode(error) !== 'EAGAIN') throw error;
      // An inherited pipe may be non-blocking.
      Atomics.wait((pause ??= new Int32Array(new SharedArrayBuffer(4))), 0, 0, PAUSE_MILLISECONDS);
    }
  }
  return filled;
}

/** A blocking source's frames, all in one buffer. It closes the source at the end. */
export function* eachFrame(source: {
  format: FrameFormat;
  readInto(target: Uint8Array): boolean;
  close(): void;
}): Generator<Uint8Array> {
  const frame = new Uint8Array(frameBytes(source.format));
  try {
    while (source.readInto(frame)) yield frame;
  } finally {
    source.close();
  }
}
