// A pool's thread, from the outside.
import { type ResourceLimits, Worker } from 'node:worker_threads';
import { compiledKernels } from '#kernel';
import { distPath, reviveError } from '#support';
import type { Call, Reply } from './serve.js';
import { Signals } from './signals.js';

export interface ThreadOptions {
  /** The built file that calls `serve`. */
  script: string;
  /** Gives way to whatever else the machine has to do, such as answering requests. */
  background?: boolean;
  resourceLimits?: ResourceLimits;
}

export interface CallOptions {
  signal?: AbortSignal;
  /** To read the progress from. */
  signals?: Signals;
  onChunk?(bytes: Uint8Array): Promise<void>;
}

/** A kernel's memory never shrinks, so an idle thread is ended to give it back. */
const IDLE_MS = 60_000;
/** How long a cancelled call has to stop by itself, cleaning up as it goes. */
const GRACE_MS = 3000;

export class Thread {
  /** The calls that it holds, in the order of their answers. */
  readonly calls: { hear(reply: Reply): void; fail(error: Error): void }[] = [];
  private readonly worker: Worker;
  private idleTimer: NodeJS.Timeout | undefined;
  private isNew = true;

  constructor(
    { script, background, resourceLimits }: ThreadOptions,
    private readonly onEnd: () => void,
  ) {
    this.worker = new Worker(distPath(script), { execArgv: [], workerData: { background }, resourceLimits })
      .on('message', (reply: Reply) => this.calls[0]?.hear(reply))
      .on('error', (error) => this.fail(error))
      .on('exit', (code) => this.fail(new Error(`a thread stopped with code ${code}`)));
  }

  call(operation: string, argument: unknown, options: CallOptions): Promise<unknown> {
    const { signal, signals = new Signals(), onChunk } = options;
    const kernels = this.isNew ? compiledKernels() : undefined;
    this.worker.postMessage({ operation, argument, shared: signals.shared, kernels } satisfies Call);
    this.isNew = false;
    clearTimeout(this.idleTimer);
    return new Promise((resolve, reject) => {
      let grace: NodeJS.Timeout | undefined;
      let delivering = Promise.resolve();
      const cancel = (): void => {
        signals.cancel();
        grace = setTimeout(() => void this.end(), GRACE_MS);
      };
      const settle = (outcome: () => void): void => {
        clearTimeout(grace);
        signal?.removeEventListener('abort', cancel);
        this.calls.shift();
        if (!this.calls.length) this.idleTimer = setTimeout(() => void this.end(), IDLE_MS);
        void delivering.then(outcome);
      };
      const fail = (error: Error): void => settle(() => reject(error));
      const hear = (reply: Reply): void => {
        if ('result' in reply) return settle(() => resolve(reply.result));
        if ('error' in reply) {
          return fail(Object.assign(reviveError(reply.error), { stack: reply.stack, faults: reply.faults }));
        }
        delivering = delivering
          .then(() => onChunk?.(reply.chunk))
          .catch(() => signals.cancel())
          .then(() => signals.makeRoom());
      };
      signal?.addEventListener('abort', cancel);
      this.calls.push({ hear, fail });
    });
  }

  async end(): Promise<void> {
    this.onEnd();
    await this.worker.terminate();
  }

  private fail(error: Error): void {
    this.onEnd();
    while (this.calls.length) this.calls[0].fail(error);
    clearTimeout(this.idleTimer);
  }
}
