import { type ByteSink, OutputFile, type OutputOptions } from '#support';
import type { Locator } from './source.js';
import { WriteQueue } from './write-queue.js';

/** Where an output goes. Nothing appears under its name before `commit`. Writes block, which gives back-pressure. */
export interface Sink extends ByteSink {
  /** So far. */
  readonly sizeBytes: number;
  /** Whether `writeAt` is possible. */
  readonly seekable: boolean;
  /** Overwrites bytes already written, such as a length in a header. */
  writeAt(bytes: Uint8Array, offsetBytes: number): void;
  /** For a sink whose reader works in bursts: a way to write that does not block. Drain it before `commit`. */
  newQueue?(): WriteQueue;
  commit(): void;
  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void;
}

class StandardOutput extends OutputFile implements Sink {
  newQueue(): WriteQueue {
    return new WriteQueue();
  }
}

export function openSink(locator: Locator, options: OutputOptions = {}): Sink {
  return locator === '-' ? new StandardOutput(locator) : new OutputFile(locator, options);
}
