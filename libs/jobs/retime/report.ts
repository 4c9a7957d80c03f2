import type { Report } from '#pipeline/job';
import type { H261Figures } from '#pipeline/sink';

export interface RetimeReport extends Report {
  type: 'retime';
  sourceRate: number;
  rate: number;
  sourceFrames: number;
  frames: number;
  /** How many of the frames were made by interpolation; the rest are the source's own. */
  interpolated: number;
  /** The source frames that were found to begin a scene, among those interpolated towards. */
  sceneCuts: number[];
  h261?: H261Figures;
}

/** The part that the output's writer gives. */
export type Written = Pick<RetimeReport, 'warnings' | 'h261' | 'macroblocks' | 'pictures'>;
