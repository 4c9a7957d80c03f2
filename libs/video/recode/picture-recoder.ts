import {
  BACKWARD,
  FORWARD,
  MAX_CODED_MACROBLOCK_BYTES,
  OWN_FRAME_ONLY,
  RULE_DEAD_ZONE,
  RULE_PRIOR,
  RULE_TRELLIS,
} from '#kernel';
import type { PictureHeaders } from '../headers/header-reader.js';
import { type PictureHeader, UNUSED_F_CODE } from '../headers/picture-header.js';
import type { VideoFrame } from '../workspace/frame.js';
import type { Picture } from '../workspace/picture.js';
import type { Workspace } from '../workspace/workspace.js';
import { DEAD_ZONES, fitOffsets, OFFSETS_BYTES } from './laplacian.js';
import { type Effort, EFFORTS, type Quantiser } from './types.js';

/** Flags for the directions of prediction. */
export const Direction = { ownFrameOnly: OWN_FRAME_ONLY, backward: BACKWARD, forward: FORWARD } as const;

export interface PictureTask {
  headers: PictureHeaders;
  secondField: boolean;
  wanted: VideoFrame;
  /** Where it may predict from. */
  directions: number;
  /**
   * Old decisions, of the same type and structure; the frame that they decode to; and the directions in which they
   * serve.
   */
  guide?: { picture: Picture; samples: VideoFrame; directions: number };
  effort: Effort;
  quantiser: Quantiser;
}

export interface References {
  forward?: VideoFrame;
  backward?: VideoFrame;
}

export interface Coding extends References {
  /** With f_codes that hold the draft's vectors, and with the guide's tools and matrices if `preserve` is set. */
  headers: PictureHeaders;
  /** Where an I or P picture is reconstructed. */
  target: VideoFrame;
  /** The quantiser_scale of a macroblock of no importance. Past the coarsest code it goes on making bits dearer. */
  scale: number;
  /** The address of the frame's importances, or 0. */
  importances: number;
  preserve: boolean;
}

export interface DraftSums {
  /** The macroblocks that may be cloned, and the bits that they had. */
  clonable: number;
  clonableBits: number;
  /** About the coefficients' bits at a scale of 1, of those macroblocks and of the rest. */
  clonableLoad: number;
  otherLoad: number;
}

export type RowRange = readonly [first: number, end: number];

const SCRATCH_FRAMES = 3;
/** The f_code by which a draft counts its vectors' bits. */
const DRAFT_F_CODE = 2;
/** Past this scale, only weighing bits against error can save more. */
const COARSEST_PLAIN_SCALE = 62;

function packFCodes(fCodes: readonly number[]): number {
  return fCodes.reduce((all, fCode) => (all << 4) | fCode);
}

/** The two passes over one picture: a draft of its decisions, and then its coding, as often as need be. */
export class PictureRecoder {
  /** The draft's records. */
  readonly draft: Picture;
  private readonly activities: number;
  private offsets: number | undefined;

  constructor(
    private readonly workspace: Workspace,
    readonly task: PictureTask,
  ) {
    workspace.exports.prepareRecoder();
    const fCodes: PictureHeader['fCodes'] = [DRAFT_F_CODE, DRAFT_F_CODE, DRAFT_F_CODE, DRAFT_F_CODE];
    const headers = { ...task.headers, picture: { ...task.headers.picture, fCodes } };
    this.draft = workspace.picture().describe(headers, task.secondField);
    this.activities = workspace.borrow(this.notesBytes);
  }

  release(): void {
    this.draft.release();
    this.workspace.giveBack(this.activities, this.notesBytes);
  }

  /**
   * Takes each decision from the guide or finds it by search, in the references' wanted samples. `scale` is about what
   * will code the picture, and `limits` the f_codes that bound the search.
   */
  makeDraft(
    references: References,
    scale: number,
    limits: readonly number[],
    rows: RowRange = [0, this.draft.rows],
  ): void {
    const { guide, wanted, effort } = this.task;
    this.draft.setFrames(wanted, references.forward, references.backward);
    // The second pass of best effort searches again, so its draft need not be thorough.
    this.configure(effort === 'best' ? 'normal' : effort);
    const guideSamples = guide?.samples.workspace.fits(this.workspace.raster) ? guide.samples : wanted;
    this.workspace.exports.draftRows(
      this.draft.address,
      rows[0],
      rows[1],
      guide?.picture.address ?? 0,
      guideSamples.address,
      guide?.directions ?? 0,
      scale,
      packFCodes(limits),
      this.activities,
    );
    this.workspace.exports.hintSearch(0, 0, 0);
  }

  /** Lets the next `makeDraft` start from another picture's forward vectors, times a factor for each direction. */
  hint(from: Picture, toForward: number, toBackward: number): void {
    this.workspace.exports.hintSearch(from.address, toForward, toBackward);
  }

  /** The least f_codes that hold the draft's vectors, all but `outliers` of them. */
  neededFCodes(outliers: number): PictureHeader['fCodes'] {
    const { type } = this.draft.header;
    const packed = type === 'I' ? 0 : this.workspace.exports.neededFCodes(this.draft.address, outliers);
    const code = (part: number, used: boolean): number => (used ? (packed >> (12 - 4 * part)) & 15 : UNUSED_F_CODE);
    return [code(0, type !== 'I'), code(1, type !== 'I'), code(2, type === 'B'), code(3, type === 'B')];
  }

  /** Adds what it inherits to its references' importances. Each is an address, or 0. */
  propagate(own: number, forward: number, backward: number, scale: number): void {
    this.workspace.exports.propagateImportance(this.draft.address, this.activities, own, forward, backward, scale);
  }

  sums(importances: number): DraftSums {
    const { exports, kernel, scratch } = this.workspace;
    const address = scratch.reserve(32);
    exports.sumDraft(this.draft.address, this.activities, importances, address);
    const [clonable, clonableBits, clonableLoad, otherLoad] = kernel.float32s(address, 4);
    return { clonable, clonableBits, clonableLoad, otherLoad };
  }

  /**
   * Codes drafted rows into `picture`'s records, and gives their slices as a view of `workspace.output`. `picture` must
   * have been described with `coding.headers`.
   */
  code(picture: Picture, coding: Coding, rows: RowRange = [0, picture.rows]): Uint8Array {
    const { exports, kernel, output, scratch, columns } = this.workspace;
    const { guide, quantiser } = this.task;
    const starved = coding.scale > COARSEST_PLAIN_SCALE;
    const effort = this.task.effort === 'fast' && starved ? 'normal' : this.task.effort;
    let rule = quantiser === 'map' ? RULE_PRIOR : RULE_DEAD_ZONE;
    if (starved || (quantiser === 'map' && effort !== 'fast')) rule = RULE_TRELLIS;
    // A trellis gains nothing from the estimate of the original; docs/transcode.md has the figures.
    const estimates = guide && quantiser !== 'tm5' && rule !== RULE_TRELLIS && !coding.preserve;
    if (estimates) {
      this.offsets ??= fitOffsets(guide.picture, quantiser, this.activities + this.notesBytes - OFFSETS_BYTES);
    }
    picture.setFrames(coding.target, coding.forward, coding.backward);
    this.configure(effort);
    exports.describeFirstGeneration(guide?.picture.address ?? picture.address, (estimates && this.offsets) || 0);
    exports.configureQuantiser(coding.scale, coding.importances, coding.preserve, rule);
    const deadZones = DEAD_ZONES[quantiser];
    const most = (rows[1] - rows[0]) * columns * MAX_CODED_MACROBLOCK_BYTES + (guide ? guide.samples.codedBytes : 0);
    const to = output.reserve(most);
    const scratchEnd = scratch.reserve(most) + most;
    const length = exports.recodeRows(
      picture.address,
      this.draft.address,
      ...rows,
      deadZones.intra,
      deadZones.nonIntra,
      scratchEnd,
      to,
    );
    return kernel.bytes(to, length);
  }

  /** A float for each macroblock's activity, then the table of offsets. */
  private get notesBytes(): number {
    return this.workspace.columns * this.workspace.rows * 4 + OFFSETS_BYTES;
  }

  private configure(effort: Effort): void {
    const { exports, trials, planes } = this.workspace;
    const scratch = trials.reserve(SCRATCH_FRAMES * 2 * planes[1].offset);
    exports.configureRecoder(this.task.wanted.address, scratch, EFFORTS.indexOf(effort), this.task.directions);
  }
}
