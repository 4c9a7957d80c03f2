// Keys one picture: finds what the logo reaches, and codes that within the bits allowed.
import { MAX_CODED_MACROBLOCK_BYTES } from '#kernel';
import type { PartialFrame } from '#pipeline/segment';
import type { Picture, Workspace } from '#video';
import type { KeyingTools } from './keying-tools.js';
import type { Allowance, FramePlan } from './model.js';

/** As in libs/kernel/assembly/video/overlay/marks.ts. */
export type Totals = Record<
  'recoded' | 'oldScales' | 'spentBits' | 'yielded' | 'copiedSlices' | 'rewrittenSlices',
  number
>;
const TOTALS_COUNT = 6;

/** Past the coarsest code, a scale goes on making bits dearer. */
const LAST_RESORT_SCALE = 1000;
const SCALE_STEP = 1.4;
/** A macroblock that gives up bits is coded this many times coarser, and so gives about this share of them. */
const YIELD_RATIO = 2;
const YIELDED_SHARE = 0.35;
const MOST_YIELD_RATIO = 64;

export interface Terms extends Allowance {
  /** The quantiser_scale to try first, and the coarsest at which the logo still looks right. */
  scale: number;
  coarsestScale: number;
  /** What untouched macroblocks are to give up from the start. */
  yieldBits: number;
  /** Whether they may give up more, to keep within `hardBits`. */
  mayYield: boolean;
}

export interface Surroundings {
  /** Where a new prediction may come from, as `Direction` flags. */
  directions: number;
  mayUseDualPrime: boolean;
}

export class PictureKeyer {
  /** How many of the macroblocks that it needed were lost from the source. */
  lost = 0;
  /** The scale that it was last coded at. */
  scale = 0;
  private readonly workspace: Workspace;
  private readonly statuses: number;
  private yieldRatio = YIELD_RATIO;

  /** Marks the picture. The kernel holds one picture's marks, so finish with this before starting another. */
  constructor(
    private readonly tools: KeyingTools,
    private readonly partial: PartialFrame,
    private readonly picture: Picture,
    logo: FramePlan['logo'],
    private readonly surroundings: Surroundings,
  ) {
    this.workspace = tools.workspace;
    this.statuses = tools.statuses + (picture.secondField ? picture.macroblockCount : 0);
    const { exports } = this.workspace;
    const keyer = logo && tools.keyers[logo.overlay];
    const { y = 0, height = 0 } = keyer?.area ?? {};
    const { mayUseDualPrime } = surroundings;
    const reached = exports.markReach(
      picture.address,
      partial.address,
      keyer?.coverage ?? 0,
      y / 16,
      (y + height) / 16,
      mayUseDualPrime,
      partial.readerScratch,
    );
    if (!reached) return;
    this.lost = partial.meetNeeds();
    keyer?.blend(tools.keyed, partial.source, picture.header.progressiveFrame, logo?.gains);
    exports.narrowReach(picture.address, partial.address, tools.keyed.address);
  }

  /** The mean quantiser_scale that the macroblocks to be coded had. */
  get sourceScale(): number {
    const { recoded, oldScales } = this.totals;
    return recoded ? oldScales / recoded : 1;
  }

  get totals(): Totals {
    const values = this.workspace.kernel.int32s(this.workspace.exports.keyingTotals(), TOTALS_COUNT);
    return {
      recoded: values[0],
      oldScales: values[1],
      spentBits: values[2],
      yielded: values[3],
      copiedSlices: values[4],
      rewrittenSlices: values[5],
    };
  }

  /**
   * Gives the picture's slices without their stuffing, as a view of `workspace.output`. To fit the terms it coarsens
   * the logo as far as looks right, then takes bits from untouched macroblocks, and last of all coarsens the logo
   * further. The result may still be too large.
   */
  code(terms: Terms): Uint8Array {
    const { picture } = this;
    const hadBits = 8 * (picture.endOffset - picture.headers.slicesOffset);
    this.scale = terms.scale;
    if (terms.yieldBits > 0) this.markYielding(terms.yieldBits);
    for (;;) {
      const slices = this.write();
      const extraBits = 8 * slices.length - hadBits;
      if (extraBits <= Math.min(terms.softBits, terms.hardBits)) return slices;
      if (this.totals.recoded && this.scale < terms.coarsestScale) {
        this.scale = Math.min(this.scale * SCALE_STEP, terms.coarsestScale);
      } else if (extraBits <= terms.hardBits || !terms.mayYield || !this.squeeze(extraBits - terms.hardBits)) {
        return slices;
      }
    }
  }

  /** Records what changed, for the pictures that predict from this one. Leaves its part of `tools.statuses`. */
  finish(): void {
    this.workspace.exports.finishKeying(this.picture.address, this.partial.address, this.statuses);
  }

  /** False once nothing more can be saved. */
  private squeeze(excessBits: number): boolean {
    if (this.markYielding(excessBits)) return true;
    if (this.yieldRatio >= MOST_YIELD_RATIO && this.scale >= LAST_RESORT_SCALE) return false;
    this.yieldRatio *= SCALE_STEP;
    this.scale = Math.max(this.scale, 1) * SCALE_STEP;
    return true;
  }

  /** Takes from the largest macroblocks of the largest slices: the fewest then suffer, and their detail hides it. */
  private markYielding(bits: number): boolean {
    const { picture, partial } = this;
    const { exports } = this.workspace;
    const before = this.totals.yielded;
    const rows = this.rowsBySize();
    let wantedBits = Math.ceil(bits / YIELDED_SHARE);
    for (const leastBits of [(8 * (picture.endOffset - picture.startOffset)) / picture.macroblockCount, 0]) {
      for (const row of rows) {
        if (wantedBits > 0) {
          wantedBits -= exports.markYielding(
            picture.address,
            partial.address,
            row,
            leastBits,
            wantedBits,
            partial.readerScratch,
          );
        }
      }
    }
    partial.meetNeeds();
    return this.totals.yielded > before;
  }

  private rowsBySize(): number[] {
    const offsets = this.picture.sliceOffsets();
    const data = this.partial.source.codedData();
    const sizes = new Array<number>(this.picture.rows).fill(0);
    for (let n = 0; n + 1 < offsets.length; n++) {
      const row = data[offsets[n] + 3] - 1;
      if (row < sizes.length) sizes[row] += offsets[n + 1] - offsets[n];
    }
    return [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]);
  }

  private write(): Uint8Array {
    const { picture, tools } = this;
    const { exports, kernel, output, scratch } = this.workspace;
    const most = picture.macroblockCount * MAX_CODED_MACROBLOCK_BYTES + picture.endOffset - picture.startOffset;
    const to = output.reserve(most);
    const scratchEnd = scratch.reserve(most) + most;
    exports.configureRewrite(
      tools.keyed.address,
      this.surroundings.directions,
      this.scale,
      this.yieldRatio,
      this.statuses,
    );
    return kernel.bytes(to, exports.rewriteSlices(picture.address, this.partial.address, scratchEnd, to));
  }
}
