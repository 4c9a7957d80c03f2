import { errorCode } from './errors.js';

const PAUSE_MILLISECONDS = 0.2;
const pause = new Int32Array(new SharedArrayBuffer(4));

/** Repeats a read or a write for as long as it would block, since an inherited pipe may be non-blocking. */
export function blocking(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(pause, 0, 0, PAUSE_MILLISECONDS);
    }
  }
}
