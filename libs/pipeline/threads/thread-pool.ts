import { Worker } from 'node:worker_threads';
// libvips must be loaded by the main thread before any other, or it is unloaded from under the rest when that one ends.
import 'sharp';
import { distPath, reviveError, type SerialisedError } from '#support';
import type { Operations } from './operations.js';
import { Signals } from './signals.js';

export interface ThreadContext {
  /** The share done. Throws once the call is cancelled. */
  progress(share: number): void;
  /** Sends bytes to the caller's `onChunk`, and blocks while that is behind. */
  emit(bytes: Uint8Array): void;
}

export interface Call {
  operation: keyof Operations;
  argument: unknown;
  shared: SharedArrayBuffer;
}

export type Reply =
  { result: unknown } | { chunk: Uint8Array } | { error: SerialisedError; stack?: string; faults?: unknown };

export interface CallOptions {
  signal?: AbortSignal;
  /** To read the progress from. */
  signals?: Signals;
  onChunk?(bytes: Uint8Array): Promise<void>;
}

export type ArgumentOf<Name extends keyof Operations> = Parameters<Operations[Name]>[0];
export type ResultOf<Name extends keyof Operations> = Awaited<ReturnType<Operations[Name]>>;

/** A kernel's memory never shrinks, so an idle thread is ended to give it back. */
const IDLE_MS = 60_000;
/** How long a cancelled call has to stop by itself, cleaning up as it goes. */
const GRACE_MS = 3000;

/** Runs operations on up to `size` threads, which start when they are needed. Further calls wait their turn. */
export class ThreadPool {
  private readonly threads = new Set<Worker>();
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  private readonly waiting: (() => void)[] = [];
  private busy = 0;

  /** Threads in the `background` give way to whatever else the machine has to do, such as answering requests. */
  constructor(
    private readonly size: number,
    private readonly background = false,
  ) {}

  get full(): boolean {
    return this.busy >= this.size;
  }

  async run<Name extends keyof Operations>(
    name: Name,
    argument: ArgumentOf<Name>,
    options: CallOptions = {},
  ): Promise<ResultOf<Name>> {
    if (this.full) await new Promise<void>((resolve) => this.waiting.push(resolve));
    else this.busy++;
    try {
      options.signal?.throwIfAborted();
      return (await this.call(this.take(), name, argument, options)) as ResultOf<Name>;
    } catch (error) {
      options.signal?.throwIfAborted();
      throw error;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.busy--;
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.threads].map((thread) => this.end(thread)));
  }

  private take(): Worker {
    const [spare] = this.idle.keys();
    if (spare) {
      clearTimeout(this.idle.get(spare));
      this.idle.delete(spare);
      return spare;
    }
    const thread = new Worker(distPath('operation.thread.js'), {
      execArgv: [],
      workerData: { background: this.background },
    });
    this.threads.add(thread);
    // An error ends the thread; a call in progress hears of it through its own listener.
    return thread.on('error', () => void this.end(thread)).on('exit', () => void this.end(thread));
  }

  private async end(thread: Worker): Promise<void> {
    clearTimeout(this.idle.get(thread));
    this.idle.delete(thread);
    if (this.threads.delete(thread)) await thread.terminate();
  }

  private call(thread: Worker, operation: keyof Operations, argument: unknown, options: CallOptions): Promise<unknown> {
    const { signal, signals = new Signals(), onChunk } = options;
    return new Promise((resolve, reject) => {
      let grace: NodeJS.Timeout | undefined;
      let delivering = Promise.resolve();
      const cancel = (): void => {
        signals.cancel();
        grace = setTimeout(() => void this.end(thread), GRACE_MS);
      };
      const settle = (outcome: () => void): void => {
        clearTimeout(grace);
        signal?.removeEventListener('abort', cancel);
        thread.off('message', hear).off('error', crash).off('exit', vanish);
        if (this.threads.has(thread))
          this.idle.set(
            thread,
            setTimeout(() => void this.end(thread), IDLE_MS),
          );
        void delivering.then(outcome);
      };
      const crash = (error: Error): void => settle(() => reject(error));
      const vanish = (code: number): void => crash(new Error(`a thread stopped with code ${code}`));
      const hear = (reply: Reply): void => {
        if ('result' in reply) return settle(() => resolve(reply.result));
        if ('error' in reply)
          return crash(Object.assign(reviveError(reply.error), { stack: reply.stack, faults: reply.faults }));
        delivering = delivering
          .then(() => onChunk?.(reply.chunk))
          .catch(() => signals.cancel())
          .then(() => signals.makeRoom());
      };
      signal?.addEventListener('abort', cancel);
      thread.on('message', hear).on('error', crash).on('exit', vanish);
      thread.postMessage({ operation, argument, shared: signals.shared } satisfies Call);
    });
  }
}
