import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { describeError, InputError } from '#support';

/** The size of a regular file. Anything else is refused. */
export function inputSize(path: string, name = path): number {
  let stats;
  try {
    stats = statSync(path);
  } catch (error) {
    throw new InputError(describeError(Object.assign(error as Error, { path: name })));
  }
  if (stats.isDirectory()) throw new InputError(`${name}: is a folder, not a file`);
  if (!stats.isFile())
    throw new InputError(`${name}: is a pipe or a device, and this needs a file that it can seek in`);
  return stats.size;
}

export function openInput(path: string): number {
  try {
    return openSync(path, 'r');
  } catch (error) {
    throw new InputError(describeError(error));
  }
}

/**
 * Fills `target` from a place in a file, and gives how many bytes there were. It opens the file each time, which costs
 * little beside a large read, so that lazy readers have nothing to close.
 */
export function readAt(path: string, target: Uint8Array, offset: number): number {
  const descriptor = openInput(path);
  try {
    let filled = 0;
    while (filled < target.length) {
      const count = readSync(descriptor, target, filled, target.length - filled, offset + filled);
      if (count === 0) break;
      filled += count;
    }
    return filled;
  } finally {
    closeSync(descriptor);
  }
}

/** Up to `length` bytes from a place in a file. */
export function bytesAt(path: string, offset: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readAt(path, bytes, offset));
}
