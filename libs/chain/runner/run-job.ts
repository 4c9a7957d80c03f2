import { availableParallelism } from 'node:os';
import { UsageError } from '#support';
import type { JobSpec, Report, SegmentOutput } from './job.js';
import { SegmentPool } from './segment-pool.js';
import { joinJob, planJob } from './steps.js';

export interface RunOptions {
  /** Defaults to one for each core. The output does not depend on it. */
  threads?: number;
  /** Called with the share done, from 0 to 1. */
  onProgress?: (share: number) => void;
  /** Cancels the job; no output is left behind. */
  signal?: AbortSignal;
}

/** Plans a job, runs its segments on this machine's threads, and joins them. */
export async function runJob<Spec extends JobSpec>(spec: Spec, options: RunOptions = {}): Promise<Report> {
  const threads = options.threads ?? availableParallelism();
  if (!Number.isInteger(threads) || threads < 1) throw new UsageError(`the number of threads is a whole number from 1, not ${threads}`);
  let furthest = 0;
  const progress = (share: number): void => {
    options.signal?.throwIfAborted();
    furthest = Math.max(furthest, share);
    options.onProgress?.(furthest);
  };
  progress(0);
  const plan = await planJob(spec);

  async function* outputs(): AsyncGenerator<SegmentOutput> {
    let done = 0;
    for await (const output of new SegmentPool(plan, threads).outputs()) {
      yield output;
      progress(++done / plan.segments.length);
    }
  }

  const results = outputs();
  try {
    return await joinJob(plan, results, { threads, progress });
  } finally {
    await results.return(undefined);
  }
}
