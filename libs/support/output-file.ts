import { closeSync, fsyncSync, openSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { blocking } from './blocking.js';
import { InputError, inputErrorAt } from './errors.js';

/** Takes bytes in order. They are valid only during the call. */
export interface ByteSink {
  write(bytes: Uint8Array): void;
}

export interface OutputOptions {
  /** Replace a file that exists. */
  force?: boolean;
  /** Flush to the disk before the rename, so that the file survives a power cut. */
  durable?: boolean;
}

const STDOUT = 1;
const unfinished = new Set<OutputFile>();

/** Removes what unfinished outputs have written; for exit handlers. */
export function discardUnfinishedOutputs(): void {
  for (const file of unfinished) file.discard();
}

/** Refuses at once what `OutputFile` would refuse, so that a job can fail before its work rather than after it. */
export function checkOutputPath(path: string, options: OutputOptions = {}): void {
  if (path === '-') return;
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new InputError(`${path}: is a folder, not a file`);
  if (existing?.isFile() && !options.force) throw new InputError(`${path}: exists already; pass --force to replace it`);
  if (!statSync(dirname(path), { throwIfNoEntry: false })) throw new InputError(`${path}: its folder does not exist`);
}

/**
 * A file that appears under its name only when `commit` is called. `-` is standard output; a named pipe or a device is
 * written in place. Writes block, which is what gives pipes their back-pressure.
 */
export class OutputFile {
  sizeBytes = 0;
  private readonly partial: string | undefined;
  private descriptor: number | undefined;

  constructor(
    readonly path: string,
    private readonly options: OutputOptions = {},
  ) {
    checkOutputPath(path, options);
    const inPlace = path === '-' || statSync(path, { throwIfNoEntry: false })?.isFile() === false;
    const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
    this.partial = inPlace ? undefined : join(dirname(path), `.${basename(path).slice(0, 80)}.${unique}.partial`);
    try {
      this.descriptor = path === '-' ? STDOUT : openSync(this.partial ?? path, inPlace ? 'w' : 'wx');
    } catch (error) {
      throw inputErrorAt(path, error);
    }
    unfinished.add(this);
  }

  /** Whether `writeAt` is possible. */
  get seekable(): boolean {
    return this.partial !== undefined;
  }

  write(bytes: Uint8Array): void {
    this.writeAll(bytes, null);
    this.sizeBytes += bytes.length;
  }

  /** Overwrites bytes already written, such as a length in a header. */
  writeAt(bytes: Uint8Array, offsetBytes: number): void {
    this.writeAll(bytes, offsetBytes);
  }

  commit(): void {
    if (this.options.durable && this.partial && this.descriptor !== undefined) fsyncSync(this.descriptor);
    this.close();
    if (this.partial) renameSync(this.partial, this.path);
    unfinished.delete(this);
  }

  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void {
    if (!unfinished.delete(this)) return;
    this.close();
    if (this.partial) rmSync(this.partial, { force: true });
  }

  private writeAll(bytes: Uint8Array, offsetBytes: number | null): void {
    const { descriptor, path } = this;
    if (descriptor === undefined) throw new Error(`${path}: written after it was closed`);
    try {
      for (let done = 0; done < bytes.length;) {
        const position = offsetBytes === null ? null : offsetBytes + done;
        done += blocking(() => writeSync(descriptor, bytes, done, bytes.length - done, position));
      }
    } catch (error) {
      throw Object.assign(error as Error, { path });
    }
  }

  private close(): void {
    if (this.descriptor !== undefined && this.descriptor !== STDOUT) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
