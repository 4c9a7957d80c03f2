// What the planner hands to a segment, and what comes back. All of it is plain JSON.
import type { CodedRange } from '#container';
import type { WipeShape } from '#edl';
import type { Overlay, Progress } from '#picture';
import type { FrameFormat } from '#support';
import type { PictureType, RecoderOptions } from '#video';
import type { Programme } from './model.js';

export interface ConformShared {
  program?: number;
  /** What messages call the list. */
  name: string;
  programme: Programme;
  overlay?: Overlay;
}

export interface MpegInput {
  kind: 'mpeg';
  /** For reverse play, with its field order turned round. */
  format: FrameFormat;
  range: CodedRange;
  /** For each coded frame of the range: its place in display order, or -1 if it need not be decoded. */
  displays: number[];
}

export interface BasebandInput {
  kind: 'baseband';
  format: FrameFormat;
  path: string;
  name: string;
}

/** One pass over a reel. */
export type Input = MpegInput | BasebandInput | { kind: 'still'; path: string; name: string };

/** A picture taken from an input. */
export interface Layer {
  input: number;
  /** One frame, by its place in display order; for a change of speed or rate, successive pictures. */
  frames: number[];
  /**
   * To interpolate, counted in the reel's pictures: the first of `frames`, the moment to show, and how far each output
   * frame moves.
   */
  between?: { first: number; position: number; speed: number };
}

/** How to make one coded frame. */
export interface Recipe {
  type: PictureType;
  closed: boolean;
  fields: number;
  topFieldFirst: boolean;
  aspectRatioInformation: number;
  /** Its expected size, beside the other frames'. */
  wantedBits: number;
  /** `keep`: the picture's own bytes go out. `guided`: its decisions serve. */
  treatment: 'keep' | 'guided' | 'fresh';
  /** Whether the picture's captions go with it. */
  captioned: boolean;
  /** Absent for black. */
  picture?: Layer;
  mix?: { from?: Layer; wipe?: WipeShape; progress: Progress };
  key?: { layer: Layer; opacity: Progress };
}

export interface ConformSegment {
  inputs: Input[];
  /** The copied frame that the first frames predict from. */
  reference?: Layer;
  /** In display order. */
  recipes: Recipe[];
  startFullnessBits: number;
  endFullnessBits: number;
  budgetBits: number;
  preserve: RecoderOptions['preserve'];
}
