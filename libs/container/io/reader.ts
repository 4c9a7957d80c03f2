import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { fill, onInput } from './descriptor.js';
import { type ByteSource, type Locator, openSource } from './source.js';

const STDIN = 0;

/** Bytes that are read in order. It never reads ahead, so they go from the system to the caller in one copy. */
export interface ByteReader {
  /** What messages call it. */
  readonly name: string;
  /** Absent where it is not known before the end. */
  readonly sizeBytes?: number;
  /** Where the next byte lies. */
  readonly offset: number;
  /** Fills `target`, and gives how many bytes came, which are fewer only at the end. */
  read(target: Uint8Array): number;
  /** Absent for a pipe. */
  seek?(offset: number): void;
  close(): void;
}

class SourceReader implements ByteReader {
  readonly name: string;
  readonly sizeBytes: number;
  offset = 0;

  constructor(private readonly source: ByteSource) {
    this.name = source.name;
    this.sizeBytes = source.sizeBytes;
  }

  read(target: Uint8Array): number {
    const count = this.source.readAt(target, this.offset);
    this.offset += count;
    return count;
  }

  seek(offset: number): void {
    this.offset = offset;
  }

  close(): void {
    // A source holds no handle.
  }
}

class PipeReader implements ByteReader {
  readonly sizeBytes: number | undefined;
  offset = 0;
  private descriptor: number | undefined;

  constructor(
    locator: Locator,
    readonly name: string,
  ) {
    this.descriptor = locator === '-' ? STDIN : onInput(name, () => openSync(locator, 'r'));
    // Standard input may be redirected from a file.
    const stats = fstatSync(this.descriptor);
    this.sizeBytes = stats.isFile() ? stats.size : undefined;
  }

  read(target: Uint8Array): number {
    const { descriptor, name } = this;
    if (descriptor === undefined) throw new Error(`${name}: read after it was closed`);
    const count = onInput(name, () => fill(descriptor, target));
    this.offset += count;
    return count;
  }

  close(): void {
    if (this.descriptor !== undefined && this.descriptor !== STDIN) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

/** Whether its bytes can be read only once, and so cannot be recognised beforehand. */
export function isPipe(locator: Locator): boolean {
  return locator === '-' || Boolean(statSync(locator, { throwIfNoEntry: false })?.isFIFO());
}

export function openReader(locator: Locator, name = locator === '-' ? 'standard input' : locator): ByteReader {
  return isPipe(locator) ? new PipeReader(locator, name) : new SourceReader(openSource(locator, name));
}
