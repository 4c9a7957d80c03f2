import type { MacroblockCounts, PictureType } from '#video';

/** How one output frame was made. */
export interface FrameReport extends MacroblockCounts {
  type: PictureType;
  bits: number;
  /** The decoder buffer's fullness just before the frame leaves it. */
  bufferBits: number;
}

/** What the jobs that write MPEG video report of it: the totals, and each frame in display order. */
export interface CodingReport {
  macroblocks: { columns: number; rows: number; cloned: number; refitted: number; fresh: number };
  pictures: FrameReport[];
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
