import { readSync } from 'node:fs';
import { blocking, errorCode, inputErrorAt } from '#support';

/** Makes a system call on a user's file, and puts its failure plainly. */
export function onInput<Result>(name: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw inputErrorAt(name, error);
  }
}

/** Blocks until `target` is full or the input ends, and gives how many bytes came. A pipe has no `offset`. */
export function fill(descriptor: number, target: Uint8Array, offset?: number): number {
  let filled = 0;
  try {
    while (filled < target.length) {
      const position = offset === undefined ? null : offset + filled;
      const count = blocking(() => readSync(descriptor, target, filled, target.length - filled, position));
      if (count === 0) break;
      filled += count;
    }
  } catch (error) {
    // This is how a pipe ends on Windows.
    if (errorCode(error) !== 'EOF') throw error;
  }
  return filled;
}
