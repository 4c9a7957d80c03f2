import { closeSync, openSync, statSync } from 'node:fs';
import { InputError } from '#support';
import { fill, onInput } from './descriptor.js';

/** Says where bytes are, in plain JSON, so that it can travel to a thread or a machine: a path, or `-` for a pipe. */
export type Locator = string;

/** Bytes that are read by range. It holds no handle, so lazy readers have nothing to close. */
export interface ByteSource {
  readonly locator: Locator;
  /** What messages call it. */
  readonly name: string;
  readonly sizeBytes: number;
  /** Fills `target` from a place on, and gives how many bytes there were. */
  readAt(target: Uint8Array, offset: number): number;
}

/** It opens the file for each read, which costs little beside a large one. */
class FileSource implements ByteSource {
  readonly sizeBytes: number;

  constructor(
    readonly locator: Locator,
    readonly name: string,
  ) {
    const stats = onInput(name, () => statSync(locator));
    if (stats.isDirectory()) throw new InputError(`${name}: is a folder, not a file`);
    if (!stats.isFile()) {
      throw new InputError(`${name}: is a pipe or a device, and this needs a file that it can seek in`);
    }
    this.sizeBytes = stats.size;
  }

  readAt(target: Uint8Array, offset: number): number {
    const descriptor = onInput(this.name, () => openSync(this.locator, 'r'));
    try {
      return fill(descriptor, target, offset);
    } finally {
      closeSync(descriptor);
    }
  }
}

/** Refuses what cannot be read by range, such as a pipe. */
export function openSource(locator: Locator, name = locator): ByteSource {
  return new FileSource(locator, name);
}

/** Up to `length` bytes from a place on. */
export function readBytes(source: ByteSource, offset: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, source.readAt(bytes, offset));
}
