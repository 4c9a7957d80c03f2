import type { OutputOptions } from '#support';
import type { CodingReport } from './report.js';

/** What every job's specification holds. A specification is plain JSON. */
export interface JobSpec extends OutputOptions {
  type: string;
  /** The output's path; its extension chooses the format. */
  output: string;
}

/** A job split into independent segments. Plain JSON, so that it can cross threads and queues. */
export interface Plan<Spec extends JobSpec = JobSpec, Shared = unknown, Segment = unknown> {
  spec: Spec;
  /** What every segment needs. Keep it small: it travels with each of them. */
  shared: Shared;
  /** Empty for a job that can only run in sequence, which does all its work in `join`. */
  segments: Segment[];
}

export interface SegmentOutput<Summary = unknown> {
  data: Uint8Array;
  /** Plain JSON. */
  summary: Summary;
}

/** What every job's report holds; each kind adds its own figures. Plain JSON. */
export interface Report extends Partial<CodingReport> {
  type: string;
  output: string;
  warnings: string[];
}

export interface JoinContext {
  /** How many threads the job may keep busy. The output never depends on it. */
  threads: number;
  /** For jobs without segments: the share done, from 0 to 1. Throws once the job is cancelled, so call it often. */
  progress(share: number): void;
}

/** One kind of job. Each `libs/jobs/TYPE/job.ts` exports one, as `job`. */
export interface JobKind<
  Spec extends JobSpec = JobSpec,
  Shared = unknown,
  Segment = unknown,
  Summary = unknown,
  Result = Report,
  Opened = unknown,
> {
  /**
   * Opens the inputs, for `plan` and `join`. That is too large to travel, so a join in another process opens them
   * again.
   */
  open?(spec: Spec): Promise<Opened>;
  /** Checks the input and splits the work. Writes nothing. */
  plan(spec: Spec, opened: Opened): Promise<Plan<Spec, Shared, Segment>>;
  /** Gives the same bytes wherever and however often it runs. */
  runSegment?(shared: Shared, segment: Segment): Promise<SegmentOutput<Summary>>;
  /** Writes the output from the segments' results, which arrive in order. */
  join(
    plan: Plan<Spec, Shared, Segment>,
    outputs: AsyncIterable<SegmentOutput<Summary>>,
    context: JoinContext,
    opened: Opened,
  ): Promise<Result>;
}
