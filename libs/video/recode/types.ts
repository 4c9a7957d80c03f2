import type { Channel } from '../buffer/buffer-model.js';
import type { FrameLayout } from '../buffer/stamp-frame.js';
import type { PictureHeader, PictureType } from '../headers/picture-header.js';
import type { SequenceHeader } from '../headers/sequence.js';
import type { VideoFrame } from '../workspace/frame.js';

export const EFFORTS = ['fast', 'normal', 'best'] as const;
export const QUANTISERS = ['map', 'mse', 'tm5'] as const;
export type Effort = (typeof EFFORTS)[number];
export type Quantiser = (typeof QUANTISERS)[number];

export type FrameTiming = Pick<PictureHeader, 'topFieldFirst' | 'repeatFirstField' | 'progressiveFrame'>;

/** Plain JSON. */
export interface RecoderOptions {
  /** What messages call the pictures' source. */
  name?: string;
  /** The output's. Its rate and buffer size are taken from `channel`. */
  sequence: SequenceHeader;
  channel: Channel;
  effort?: Effort;
  quantiser?: Quantiser;
  /**
   * `macroblocks` (the default), for edits: clone each one that can be, and give that up, picture by picture, only
   * where the buffer leaves no other way. `groups`, for a change of rate: clone only a group that fits whole.
   */
  preserve?: 'macroblocks' | 'groups';
  /**
   * For frames with no type and no guide: the frames from one I to the next (12 or 15), and the B frames in a row (2).
   */
  gopLength?: number;
  bFrames?: number;
  /** For frames with no timing and no guide. By default, top field first unless the sequence is progressive. */
  timing?: FrameTiming;
}

export interface FrameToCode {
  /** The samples wanted, in the recoder's workspace. */
  samples: VideoFrame;
  /**
   * A frame whose pictures hold old decisions: usually `samples` itself. A macroblock's decision is used unless it is
   * missing, or the guide's samples differ from those wanted, or the type or the references have changed.
   */
  guide?: VideoFrame;
  /**
   * By default the guide's, or else chosen from the GOP length and scene cuts. The last frame of a group is never B.
   */
  type?: PictureType;
  /** Whether the guide's references are this frame's. By default the guide's `links` decide; without them, they are. */
  serves?: { forward: boolean; backward: boolean };
  /** An untouched I frame: its guide's coded bytes go out as they are, without their stuffing. */
  keep?: boolean;
  /** For an I frame: the B frames shown before it do not predict from anything earlier. */
  closed?: boolean;
  /** For an I frame, in place of the recoder's: where the aspect or the matrices change. */
  sequence?: SequenceHeader;
  /** By default the guide's. */
  timing?: FrameTiming;
  /** Whole user_data units to follow the picture header, such as captions and AFD. By default the guide's. */
  userData?: Uint8Array[];
  /** The 25-bit time_code, used if a GOP starts at this frame. */
  timeCode?: number;
}

export interface GroupBudget {
  /**
   * The buffer's fullness before the first frame leaves. By default, where the last group ended; at first, nearly full.
   */
  startFullnessBits?: number;
  /** The least fullness after the last frame. */
  endFullnessBits?: number;
  /** Stuff the last frame, so that the fullness ends at `endFullnessBits` and not above it. */
  stuffToEnd?: boolean;
  /** The most that the group may take in all; for a variable rate. */
  budgetBits?: number;
  /**
   * How many frames follow the group. The end fullness and the budget are then aims for the end of those, and not
   * limits. Infinity will do.
   */
  framesAfter?: number;
  /** That of the first frame shown, where the group goes on with a GOP that was copied. */
  temporalReference?: number;
}

export interface MacroblockCounts {
  cloned: number;
  refitted: number;
  fresh: number;
  /** Each macroblock's treatment in raster order, as runs: `90c6f1524c`. Absent where all are alike. */
  map?: string;
}

export interface RecodedFrame extends FrameLayout {
  /** With its headers, a true vbv_delay, and `stuffingBytes` zeros at the end. */
  data: Uint8Array;
  stuffingBytes: number;
  /** Its place among all the frames given to the recoder. */
  display: number;
  /** The buffer's fullness just before it leaves. */
  bufferBits: number;
  counts: MacroblockCounts;
  /** Set where macroblocks that could have been cloned gave up bits to keep the buffer legal. */
  yielded: boolean;
}
