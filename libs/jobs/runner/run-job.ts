import { availableParallelism } from 'node:os';
import type { JobSpec, Plan, Report, SegmentOutput } from '#pipeline/job';
import { UsageError } from '#support';
import { SegmentRunner } from './segment-runner.js';
import { joinJob, planJob } from './steps.js';

export interface RunOptions {
  /** Defaults to one for each core. The output does not depend on it. */
  threads?: number;
  /** Called with the share done, from 0 to 1. */
  onProgress?: (share: number) => void;
  /** Cancels the job; no output is left behind. */
  signal?: AbortSignal;
}

/** These index their input as they plan, which leaves time for a thread to start. */
const INDEXING_JOBS: readonly string[] = ['conform', 'logo', 'transcode'];

/** Plans a job, runs its segments on this machine's threads, and joins them. */
export async function runJob<Spec extends JobSpec>(spec: Spec, options: RunOptions = {}): Promise<Report> {
  const threads = options.threads ?? availableParallelism();
  if (!Number.isInteger(threads) || threads < 1) {
    throw new UsageError(`the number of threads is a whole number from 1, not ${threads}`);
  }
  let furthest = 0;
  const progress = (share: number): void => {
    options.signal?.throwIfAborted();
    furthest = Math.max(furthest, share);
    options.onProgress?.(furthest);
  };
  progress(0);
  const runner = new SegmentRunner(threads);
  if (INDEXING_JOBS.includes(spec.type)) runner.pool.warm();

  async function* outputs(plan: Plan): AsyncGenerator<SegmentOutput> {
    let done = 0;
    for await (const output of runner.outputs(plan)) {
      yield output;
      progress(++done / plan.segments.length);
    }
  }

  try {
    const { plan, opened } = await planJob(spec);
    return await joinJob(plan, outputs(plan), { threads, progress }, opened);
  } finally {
    runner.close();
  }
}
