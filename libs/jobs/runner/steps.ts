import type { ConformOutline } from '#pipeline/edit';
import type { JobSpec, JoinContext, Plan, Report, SegmentOutput } from '#pipeline/job';
import { checkOutputPath } from '#support';
import type { ConformSpec } from '../conform/options.js';
import { jobKind, jobOptions, type Written } from './kinds.js';

/** Checks a job's options, in any of their spellings, and gives them as the job reads them. */
export async function parseSpec(given: JobSpec): Promise<JobSpec> {
  return (await jobOptions(given.type)).parse(given);
}

/**
 * What a conform would copy and recode. It decodes and writes nothing, and throws an `EdlError` with all the list's
 * faults.
 */
export async function previewConform(options: Omit<Written<'conform'>, 'output'>): Promise<ConformOutline> {
  const spec = await parseSpec({ ...options, type: 'conform', output: '' });
  const { prepareEdit } = await import('../conform/prepare.js');
  return (await prepareEdit(spec as ConformSpec)).outline;
}

/**
 * The first of a job's three steps: checks the options and the input, and splits the work. `opened` spares a join from
 * opening the input again.
 */
export async function planJob(given: JobSpec): Promise<{ plan: Plan; opened: unknown }> {
  const spec = await parseSpec(given);
  checkOutputPath(spec.output, spec);
  const kind = await jobKind(spec.type);
  const opened = await kind.open?.(spec);
  return { plan: await kind.plan(spec, opened), opened };
}

/** The second step, once for each of the plan's segments, on any thread or machine. */
export async function runSegment(type: string, shared: unknown, segment: unknown): Promise<SegmentOutput> {
  const kind = await jobKind(type);
  if (!kind.runSegment) throw new Error(`a ${type} job has no segments`);
  return kind.runSegment(shared, segment);
}

/** The last step: writes the output and reports. */
export async function joinJob(
  plan: Plan,
  outputs: AsyncIterable<SegmentOutput>,
  context: JoinContext,
  opened?: unknown,
): Promise<Report> {
  const kind = await jobKind(plan.spec.type);
  return kind.join(plan, outputs, context, opened ?? (await kind.open?.(plan.spec)));
}
