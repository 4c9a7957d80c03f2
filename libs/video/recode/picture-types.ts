import type { PictureType } from '../headers/picture-header.js';
import type { VideoFrame } from '../workspace/frame.js';
import type { FrameToCode, RecoderOptions } from './types.js';

export type TypedFrame = FrameToCode & { type: PictureType };

/** A repeated frame's guide would otherwise make B frames, or P frames, without end. */
const MOST_B_FRAMES = 8;
const LONGEST_GOP = 600;
/** A cut is a mean luma difference above the floor, and this many times the one before. */
const CUT_FLOOR = 14;
const CUT_RATIO = 2.5;

/** Half a second, as DVD and DVB ask. */
export function usualGopLength({ frameRate }: RecoderOptions['sequence']): number {
  const perSecond = frameRate.numerator / frameRate.denominator;
  return Math.max(3, 3 * Math.round(perSecond / 6));
}

/** Gives frames their picture types, one by one in display order. */
export class TypeChooser {
  private sinceIntra = 0;
  private sinceAnchor = 0;
  private previous: VideoFrame | undefined;
  private previousDifference = Infinity;

  constructor(private readonly options: RecoderOptions) {}

  /** `before` is the frame shown before, if it is not coded yet: a cut turns it from B to P. */
  choose(frame: FrameToCode, before?: TypedFrame): TypedFrame {
    let type = frame.type ?? (frame.keep ? 'I' : frame.guide?.type);
    if (type) {
      this.previousDifference = Infinity;
      if (type === 'B' && !frame.type && this.sinceAnchor >= MOST_B_FRAMES) type = 'P';
      if (type === 'P' && !frame.type && this.sinceIntra >= LONGEST_GOP) type = 'I';
    } else if (!this.previous || this.isCut(frame.samples)) {
      type = 'I';
      if (before?.type === 'B') before.type = 'P';
    } else {
      type = this.byPattern();
    }
    this.sinceIntra = type === 'I' ? 0 : this.sinceIntra + 1;
    this.sinceAnchor = type === 'B' ? this.sinceAnchor + 1 : 0;
    this.previous?.release();
    this.previous = frame.samples.retain();
    return { ...frame, type };
  }

  /** Goes on from a frame that was coded elsewhere. */
  resumeAfter(frame: VideoFrame | undefined): void {
    this.previous?.release();
    this.previous = frame?.retain();
    this.sinceIntra = this.sinceAnchor = 0;
    this.previousDifference = Infinity;
  }

  private byPattern(): PictureType {
    const { sequence, gopLength = usualGopLength(sequence), bFrames = 2 } = this.options;
    if (this.sinceIntra + 1 >= gopLength) return 'I';
    return this.sinceAnchor < bFrames && !sequence.lowDelay ? 'B' : 'P';
  }

  private isCut(samples: VideoFrame): boolean {
    const { exports, columns, rows } = samples.workspace;
    const difference = exports.lumaDifference(
      samples.address,
      this.previous?.address ?? samples.address,
      columns,
      rows,
    );
    const cut = difference > CUT_FLOOR && difference > CUT_RATIO * this.previousDifference;
    this.previousDifference = difference;
    return cut;
  }
}
