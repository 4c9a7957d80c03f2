import type { Report } from '#pipeline/job';

export interface LogoReport extends Report {
  type: 'logo';
  /** Where the image went, in samples and lines; as on its first frame, if the aspect changes. */
  area: { x: number; y: number; width: number; height: number };
  /** How many frames show it, and the first one's timecode. */
  frames: number;
  from: string;
  /** The slices that were copied byte for byte, and those written anew, in the GOPs that the logo reaches. */
  slices: { copied: number; rewritten: number };
  /** Untouched macroblocks that gave up bits to keep the buffer legal, and the frames that hold them. */
  yielded: { macroblocks: number; frames: number };
}
