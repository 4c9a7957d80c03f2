// Everything here is loaded on first use: a command starts without the other jobs, and a segment thread without zod.
import type { JobKind } from '#pipeline/job';
import type { JobOptions, WrittenOptions } from '../options/index.js';

/** The table of jobs. Each has a folder of its name, whose options.ts exports `NAMEOptions` and job.ts `job`. */
const JOBS = {
  conform: () => import('../conform/options.js'),
  transcode: () => import('../transcode/options.js'),
  logo: () => import('../logo/options.js'),
  decode: () => import('../decode/options.js'),
  encode: () => import('../encode/options.js'),
  repair: () => import('../repair/options.js'),
  mosaic: () => import('../mosaic/options.js'),
  stuff: () => import('../stuff/options.js'),
  retime: () => import('../retime/options.js'),
};

export type JobType = keyof typeof JOBS;
type Modules = { [Type in JobType]: Awaited<ReturnType<(typeof JOBS)[Type]>> };
export type OptionsOf<Type extends JobType> = Extract<
  Modules[Type][keyof Modules[Type]],
  { type: Type; fields: object; formats: readonly string[] }
>;
/** A job's options, as a program writes them. */
export type Written<Type extends JobType> = WrittenOptions<OptionsOf<Type>['fields']>;

export const JOB_TYPES = Object.keys(JOBS) as JobType[];

export async function jobOptions(type: string): Promise<JobOptions> {
  const module: Record<string, JobOptions> = await JOBS[type as JobType]();
  return module[`${type}Options`];
}

export async function jobKind(type: string): Promise<JobKind> {
  return ((await import(`../${type}/job.ts`)) as { job: JobKind }).job;
}
