import { checkOutputPath } from '#support';
import type { JobSpec, JobType, JoinContext, Plan, Report, SegmentOutput } from './job.js';
import { jobKind } from './kinds.js';

/** The first of a job's three steps: checks the input and splits the work. */
export async function planJob(spec: JobSpec): Promise<Plan> {
  checkOutputPath(spec.output, spec);
  return (await jobKind(spec.type)).plan(spec);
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
): Promise<Report> {
  return (await jobKind(plan.spec.type)).join(plan, outputs, context);
}
