import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Plan, SegmentOutput } from '#pipeline/job';
import { ThreadPool } from '#pipeline/threads';
import type { SEGMENT_OPERATIONS } from './segment-operations.js';
import { runSegment } from './steps.js';

/** A thread holds one task in reserve, because the caller's thread cannot feed it while running a segment itself. */
const TASKS_PER_THREAD = 2;
/** How far ahead of the join the threads may run; this bounds memory. */
const SEGMENTS_AHEAD_PER_THREAD = 3;
/**
 * Left alone, a thread's young generation goes on growing for minutes, and holds dead buffers for longer as it does.
 */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 6 };

/** Runs one plan's segments on the calling thread and on `threads - 1` others, and gives their outputs in order. */
export class SegmentRunner {
  readonly pool: ThreadPool<typeof SEGMENT_OPERATIONS>;
  private readonly finished = new Map<number, SegmentOutput>();
  private nextToStart = 0;
  private nextToGive = 0;
  private failure: unknown;
  private wake: () => void = () => undefined;

  constructor(private readonly threads: number) {
    this.pool = new ThreadPool({
      script: 'segment.thread.js',
      size: threads - 1,
      callsPerThread: TASKS_PER_THREAD,
      resourceLimits: RESOURCE_LIMITS,
    });
  }

  async *outputs(plan: Plan): AsyncGenerator<SegmentOutput> {
    for (; this.nextToGive < plan.segments.length; this.nextToGive++) yield await this.obtain(plan, this.nextToGive);
  }

  close(): void {
    this.failure ??= new Error('the job is over');
    void this.pool.close();
  }

  private async obtain(plan: Plan, index: number): Promise<SegmentOutput> {
    for (;;) {
      await nextTurn();
      if (this.failure) throw this.failure;
      const output = this.finished.get(index);
      if (output) {
        this.finished.delete(index);
        this.feedThreads(plan);
        return output;
      }
      if (this.mayStart(plan)) await this.runHere(plan, this.nextToStart++);
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  private async runHere(plan: Plan, index: number): Promise<void> {
    this.feedThreads(plan);
    const { data, summary } = await runSegment(plan.spec.type, plan.shared, plan.segments[index]);
    this.finished.set(index, { data: index === this.nextToGive ? data : new Uint8Array(data), summary });
  }

  private mayStart({ segments }: Plan): boolean {
    const end = Math.min(segments.length, this.nextToGive + this.threads * SEGMENTS_AHEAD_PER_THREAD);
    return !this.failure && this.nextToStart < end;
  }

  private feedThreads(plan: Plan): void {
    // Near the end, a task in reserve would leave the caller's thread with nothing to do.
    const tasksEach = plan.segments.length - this.nextToStart < this.threads ? 1 : TASKS_PER_THREAD;
    while (this.pool.busy < tasksEach * (this.threads - 1) && this.mayStart(plan)) {
      void this.runThere(plan, this.nextToStart++);
    }
  }

  private async runThere(plan: Plan, index: number): Promise<void> {
    try {
      const task = { type: plan.spec.type, shared: plan.shared, segment: plan.segments[index] };
      this.finished.set(index, await this.pool.run('segment', task));
      this.feedThreads(plan);
    } catch (error) {
      this.failure ??= error;
    }
    this.wake();
  }
}
