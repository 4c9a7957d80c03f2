import type { JobKind, JobType } from '#pipeline/job';

const LOADERS: Record<JobType, () => Promise<{ job: unknown }>> = {
  conform: () => import('../conform/job.js'),
  decode: () => import('../decode/job.js'),
  encode: () => import('../encode/job.js'),
  logo: () => import('../logo/job.js'),
  mosaic: () => import('../mosaic/job.js'),
  repair: () => import('../repair/job.js'),
  retime: () => import('../retime/job.js'),
  stuff: () => import('../stuff/job.js'),
  transcode: () => import('../transcode/job.js'),
};

/** Loads a kind of job on first use, so that a command starts without the code of the others. */
export async function jobKind(type: JobType): Promise<JobKind> {
  return (await LOADERS[type]()).job as JobKind;
}
