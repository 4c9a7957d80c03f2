import type { JobSpec, JobType, JoinContext, Plan, Report, SegmentOutput } from '#pipeline/job';
import { checkOutputPath } from '#support';
import { jobKind } from './kinds.js';

/**
 * The first of a job's three steps: checks the input and splits the work. `opened` spares a join from opening it again.
 */
export async function planJob(spec: JobSpec): Promise<{ plan: Plan; opened: unknown }> {
  checkOutputPath(spec.output, spec);
  const kind = await jobKind(spec.type);
  const opened = await kind.open?.(spec);
  return { plan: await kind.plan(spec, opened), opened };
}

/** The second step, once for each of the plan's segments, on any thread or machine. */
export async function runSegment(type: JobType, shared: unknown, segment: unknown): Promise<SegmentOutput> {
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
