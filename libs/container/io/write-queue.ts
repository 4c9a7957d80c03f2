// A pipe holds a small part of one frame, and its reader works in bursts: an encoder waits for the frame after its B
// frames. With blocking writes the two processes would take turns, so a few frames are queued and written in the
// background.
import { writev } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import { promisify } from 'node:util';
import { errorCode } from '#support';
import { copyParts, sizeOf } from './parts.js';

const STDOUT = 1;
const QUEUED_FRAMES = 6;

function dropBytes(parts: Uint8Array[], count: number): void {
  while (parts.length && count >= parts[0].length) count -= parts.splice(0, 1)[0].length;
  if (count) parts[0] = parts[0].subarray(count);
}

/** Writes frames, all of one size, to standard output. */
export class WriteQueue {
  private free: Buffer[] | undefined;
  private readonly queued: Buffer[] = [];
  /** The write in progress. It never rejects. */
  private writing: Promise<void> | undefined;
  private failure: Error | undefined;

  /** Takes one frame, in parts. It waits while the queue is full, which gives back-pressure. */
  async write(parts: readonly Uint8Array[]): Promise<void> {
    this.free ??= Array.from({ length: QUEUED_FRAMES }, () => Buffer.alloc(sizeOf(parts)));
    while (!this.free.length && !this.failure) await this.writing;
    const buffer = this.free.pop();
    if (!buffer || this.failure) return this.drain();
    copyParts(parts, buffer);
    this.queued.push(buffer);
    if (this.writing) await nextTurn();
    else this.startWriting();
  }

  async drain(): Promise<void> {
    while (this.writing) await this.writing;
    if (this.failure) throw Object.assign(this.failure, { path: '-' });
  }

  private startWriting(): void {
    const batch = this.queued.splice(0, QUEUED_FRAMES / 2);
    this.writing = batch.length && !this.failure ? this.send(batch).then(() => this.startWriting()) : undefined;
  }

  private async send(batch: Buffer[]): Promise<void> {
    for (const parts: Uint8Array[] = [...batch]; parts.length && !this.failure;) {
      try {
        dropBytes(parts, (await promisify(writev)(STDOUT, parts)).bytesWritten);
      } catch (error) {
        // An inherited pipe may be non-blocking.
        if (errorCode(error) === 'EAGAIN') await pause(0);
        else this.failure = error as Error;
      }
    }
    this.free?.push(...batch);
  }
}
