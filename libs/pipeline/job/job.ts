import type { OutputOptions } from '#support';

export type JobType = 'conform' | 'decode' | 'encode' | 'logo' | 'mosaic' | 'repair' | 'retime' | 'stuff' | 'transcode';

/** What every job's specification holds. A specification is plain JSON. */
export interface JobSpec extends OutputOptions {
  type: JobType;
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

/** How one output frame was made. The three counts are macroblocks. */
export interface FrameReport {
  type: 'I' | 'P' | 'B';
  bits: number;
  /** The decoder buffer's level just before the frame leaves it. */
  bufferBits: number;
  cloned: number;
  refitted: number;
  fresh: number;
  /** Each macroblock's treatment in raster order, as runs: `90c6f1524c`. Absent where all are alike. */
  map?: string;
}

/** What every job's report holds; each kind adds its own figures. Plain JSON. */
export interface Report {
  type: JobType;
  output: string;
  warnings: string[];
  /** For jobs that write MPEG video: the totals, and each frame in display order. */
  macroblocks?: { columns: number; rows: number; cloned: number; refitted: number; fresh: number };
  pictures?: FrameReport[];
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

/** How much of a stream the samples and decisions gave. */
export interface CorrectionCounts {
  /** The coded coefficients. */
  coefficients: number;
  /** Those that the samples would give wrongly, or that were escaped needlessly. */
  corrections: number;
  /** Those of blocks that reach outside the picture, such as below line 1080, which are carried whole. */
  hiddenCoefficients: number;
}
