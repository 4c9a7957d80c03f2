// Everything here is loaded on first use: a command starts without the other jobs, and a segment thread without zod.
import type { JobKind } from '#pipeline/job';
import type { JobOptions, WrittenOptions } from '../options/index.js';

/** The table of jobs. Each has a folder of its name, with an options.ts and a job.ts. */
const JOBS = {
  conform: async () => (await import('../conform/options.js')).conformOptions,
  transcode: async () => (await import('../transcode/options.js')).transcodeOptions,
  logo: async () => (await import('../logo/options.js')).logoOptions,
  decode: async () => (await import('../decode/options.js')).decodeOptions,
  encode: async () => (await import('../encode/options.js')).encodeOptions,
  repair: async () => (await import('../repair/options.js')).repairOptions,
  mosaic: async () => (await import('../mosaic/options.js')).mosaicOptions,
  stuff: async () => (await import('../stuff/options.js')).stuffOptions,
  retime: async () => (await import('../retime/options.js')).retimeOptions,
};

export type JobType = keyof typeof JOBS;
export type OptionsOf<Type extends JobType> = Awaited<ReturnType<(typeof JOBS)[Type]>>;
/** A job's options, as a program writes them. */
export type Written<Type extends JobType> = WrittenOptions<OptionsOf<Type>['fields']>;

export const JOB_TYPES = Object.keys(JOBS) as JobType[];

export function jobOptions(type: JobType): Promise<JobOptions> {
  return JOBS[type]();
}

export async function jobKind(type: JobType): Promise<JobKind> {
  return ((await import(`../${type}/job.ts`)) as { job: JobKind }).job;
}
