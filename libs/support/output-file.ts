import { closeSync, fsyncSync, openSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describeError, errorCode, InputError } from './errors.js';

export interface OutputOptions {
  /** Replace a file that exists. */
  force?: boolean;
  /** Flush to the disk before the rename, so that the file survives a power cut. */
  durable?: boolean;
}

const STDOUT = 1;
const unfinished = new Set<OutputFile>();
const pause = new Int32Array(new SharedArrayBuffer(4));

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
      throw new InputError(describeError(Object.assign(error as Error, { path })));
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
    if (this.descriptor === undefined) throw new Error(`${this.path}: written after it was closed`);
    for (let done = 0; done < bytes.length;) {
      try {
        done += writeSync(
          this.descriptor,
          bytes,
          done,
          bytes.length - done,
          offsetBytes === null ? null : offsetBytes + done,
        );
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') throw Object.assign(error as Error, { path: this.path });
        // An inherited pipe may be non-blocking.
        Atomics.wait(pause, 0, 0, 0.2);
      }
    }
  }

  private close(): void {
    if (this.descriptor !== undefined && this.descriptor !== STDOUT) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
