import type { JobKind, JobType } from './job.js';

/** Loads a kind of job on first use, so that a command starts without the code of the others. */
export async function jobKind(type: JobType): Promise<JobKind> {
  return ((await import(`../${type}/job.ts`)) as { job: JobKind }).job;
}
