import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { compiledKernels } from '#kernel';
import { distPath, reviveError, type SerialisedError } from '#support';
import type { JobType, Plan, SegmentOutput } from '#pipeline/job';
import { runSegment } from './steps.js';

export interface ThreadSetup {
  type: JobType;
  shared: unknown;
  kernels: Map<string, WebAssembly.Module>;
}

export interface ThreadTask {
  index: number;
  segment: unknown;
}

export type ThreadReply = { index: number; output: SegmentOutput } | { index: number; error: SerialisedError };

/** A thread holds one task in reserve, because the caller's thread cannot feed it while running a segment itself. */
const TASKS_PER_THREAD = 2;
/** How far ahead of the join the threads may run; this bounds memory. */
const SEGMENTS_AHEAD_PER_THREAD = 3;

/**
 * Left alone, a thread's young generation goes on growing for minutes, and holds dead buffers for longer as it does.
 */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 6 };

/**
 * A thread that waits for its setup. If it fails before a pool takes it, the pool starts another and meets the failure
 * there.
 */
export function idleThread(): Worker {
  return new Worker(distPath('segment.thread.js'), { execArgv: [], resourceLimits: RESOURCE_LIMITS }).on(
    'error',
    () => undefined,
  );
}

/** Runs a plan's segments on the calling thread and on `threads - 1` others, and gives their outputs in order. */
export class SegmentPool {
  private readonly tasksHeld = new Map<Worker, number>();
  private readonly finished = new Map<number, SegmentOutput>();
  private nextToStart = 0;
  private nextToGive = 0;
  private failure: Error | undefined;
  private wake: () => void = () => undefined;

  constructor(
    private readonly plan: Plan,
    private readonly threads: number,
    private spare?: Worker,
  ) {}

  async *outputs(): AsyncGenerator<SegmentOutput> {
    try {
      for (let n = 1; n < Math.min(this.threads, this.plan.segments.length); n++) this.startThread();
      for (; this.nextToGive < this.plan.segments.length; this.nextToGive++) yield await this.obtain(this.nextToGive);
    } finally {
      for (const worker of this.tasksHeld.keys()) void worker.removeAllListeners('exit').terminate();
    }
  }

  private async obtain(index: number): Promise<SegmentOutput> {
    for (;;) {
      await nextTurn();
      if (this.failure) throw this.failure;
      const output = this.finished.get(index);
      if (output) {
        this.finished.delete(index);
        this.feedThreads();
        return output;
      }
      if (this.mayStart()) await this.runHere(this.nextToStart++);
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  private async runHere(index: number): Promise<void> {
    this.feedThreads();
    const { data, summary } = await runSegment(this.plan.spec.type, this.plan.shared, this.plan.segments[index]);
    this.finished.set(index, { data: index === this.nextToGive ? data : new Uint8Array(data), summary });
  }

  private mayStart(): boolean {
    return (
      this.nextToStart < Math.min(this.plan.segments.length, this.nextToGive + this.threads * SEGMENTS_AHEAD_PER_THREAD)
    );
  }

  private feedThreads(): void {
    for (const [worker, alreadyHeld] of this.tasksHeld) {
      const limit = this.plan.segments.length - this.nextToStart < this.threads ? 1 : TASKS_PER_THREAD;
      for (let held = alreadyHeld; held < limit && this.mayStart(); held++) {
        const index = this.nextToStart++;
        worker.postMessage({ index, segment: this.plan.segments[index] } satisfies ThreadTask);
        this.tasksHeld.set(worker, held + 1);
      }
    }
  }

  private startThread(): void {
    const worker = this.spare && this.spare.threadId >= 0 ? this.spare : idleThread();
    this.spare = undefined;
    worker.postMessage({
      type: this.plan.spec.type,
      shared: this.plan.shared,
      kernels: compiledKernels(),
    } satisfies ThreadSetup);
    this.tasksHeld.set(worker, 0);
    worker.on('message', (reply: ThreadReply) => {
      if ('error' in reply) return this.fail(reviveError(reply.error));
      this.finished.set(reply.index, reply.output);
      this.tasksHeld.set(worker, (this.tasksHeld.get(worker) ?? 1) - 1);
      this.feedThreads();
      this.wake();
    });
    worker.on('error', (error) => this.fail(error));
    worker.on('exit', (code) => this.fail(new Error(`a segment thread stopped with code ${code}`)));
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this.wake();
  }
}
