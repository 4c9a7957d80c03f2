// What passes between a logo job's plan, its segments and its join. All of it is plain JSON.
import type { CodedRange } from '#container';
import type { FieldGains, Overlay } from '#picture';
import type { SettledPicture } from '#pipeline/join';
import type { MacroblockCounts, PictureType } from '#video';

export interface LogoShared {
  /** What messages call the input. */
  name: string;
  /** One for each shape of picture in the range. */
  overlays: Overlay[];
  constantRate: boolean;
  /** The `coded` places of the frames that the segments give. The join copies the rest. */
  first: number;
  end: number;
}

/**
 * What the decoder's buffer allows at one picture of the source. The debt is how many more bits the output has taken
 * than the source, and so how much lower its fullness is.
 */
export interface VbvHeadroom {
  /** The most debt with which the picture still arrives in time. */
  slackBits: number;
  /** The most that the debt can be below zero afterwards, before the buffer is full. */
  creditBits: number;
  /** At a variable rate, the bits that the source's full buffer turned away after it. They pay off debt. */
  spareBits: number;
  stuffingBits: number;
}

/** How many more bits than it had a picture may take: before it is coded coarser, and at all. */
export interface Allowance {
  softBits: number;
  hardBits: number;
}

export interface FramePlan {
  type: PictureType;
  /** One for each of its pictures. */
  headrooms: VbvHeadroom[];
  /** Absent where the logo is not shown. */
  logo?: { overlay: number; gains: FieldGains };
  /**
   * For an I frame that starts a segment. The one before codes it too, by this alone, and so both get the same picture.
   */
  boundary?: Allowance;
}

export interface LogoSegment {
  range: CodedRange;
  frames: FramePlan[];
  /** How many frames at the start belong to what comes before: an I frame, and the B frames shown before it. */
  leadIn: number;
  /** Whether nothing follows, so that it may end in debt. */
  endsStream: boolean;
}

export interface FrameSummary {
  /** Without its stuffing. */
  sizeBytes: number;
  pictures: SettledPicture[];
  counts: MacroblockCounts;
  /** The debt just before it leaves the buffer. */
  debtBits: number;
  yielded: number;
}

export interface LogoSummary {
  frames: FrameSummary[];
  copiedSlices: number;
  rewrittenSlices: number;
  /** The frames in which the logo, or what it predicts from, had lost macroblocks. */
  damagedFrames: number;
}
