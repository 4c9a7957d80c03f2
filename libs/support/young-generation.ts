// A long programme's index makes V8 grow its young generation, and the larger that is, the longer dead buffers wait to be freed.
// The limit cannot be set once Node has started, but the factor of growth can. It belongs to the whole process.
import { setFlagsFromString } from 'node:v8';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const HELD = 'molecast: young generations are held';

/** Keeps every thread's young generation at its present size. Only for a process that is Molecast's own. */
export function holdYoungGenerations(): void {
  setEnvironmentData(HELD, true);
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** For a thread to call as it starts, because V8 restores the factor whenever it makes a heap. */
export function renewHoldOnYoungGenerations(): void {
  if (getEnvironmentData(HELD)) holdYoungGenerations();
}
