// The rate decisions within one group: which frames may keep their clones, and the scale for each frame in turn.
import { bitsPerField, type Channel, maxFullnessBits, RemovalClock } from '../buffer/buffer-model.js';
import type { PlannedFrame } from './planned-frame.js';
import {
  type BitsModel,
  COARSEST_SCALE,
  type Demand,
  finestScale,
  type Limits,
  mostBitsOfFirst,
} from './rate-control.js';
import type { GroupBudget } from './types.js';

/** Where the buffer is steered when nobody says: high, so that the next I frame has room. */
export const USUAL_FULLNESS_SHARE = 0.9;
const FRAME_HEADER_BITS = 200;
const SLICE_HEADER_BITS = 42;
/** Untouched macroblocks give up bits once changed ones would be this many times coarser than if all shared alike. */
const YIELD_RATIO = 2;
/**
 * Bits left over at a group's end are spent only down to this share of its first scale; finer would show as a pulse.
 */
const SPENDING_FLOOR = 0.6;
/** A frame is coded again if it would leave the rest of the group this many times coarser. */
const REST_RATIO = 1.6;
/**
 * Before a hard limit, this many fields' worth of bits is held back, so that the model's errors do not all fall on the
 * last frame.
 */
const RESERVE_FIELDS = 0.6;
/** But for that, no frame is made more than this many times coarser. */
const RESERVE_RATIO = 1.15;

export class GroupRate {
  private readonly fields: number[];
  private readonly hard: boolean;
  private spentBits = 0;
  private firstScale = 0;
  /** The scale if no frame kept its clones; what the preserving frames are judged against. */
  private sharedScale = Infinity;

  constructor(
    private readonly channel: Channel,
    private readonly model: BitsModel,
    private readonly frames: readonly PlannedFrame[],
    private readonly budget: GroupBudget,
    clock: RemovalClock,
  ) {
    const ahead = new RemovalClock(frames[0].place.sequence.lowDelay, clock.heldFields);
    this.fields = frames.map((frame) => ahead.fieldsAfter(frame.type, frame.fields));
    this.hard = !budget.framesAfter;
  }

  /** Decides, before any is coded, which frames keep their clones. */
  choosePreserved(mode: 'macroblocks' | 'groups', fullnessBits: number): void {
    if (!this.frames.some((frame) => frame.preservable)) return;
    this.sharedScale = this.aimedScale(0, fullnessBits);
    for (const frame of this.frames) frame.preserve = frame.preservable;
    if (mode === 'macroblocks' || this.aimedScale(0, fullnessBits) <= this.sharedScale) return;
    for (const frame of this.frames) frame.preserve = frame.preservable = false;
  }

  /** The scale for frame `n`, after making as few frames yield as the buffer needs. */
  scaleFor(n: number, fullnessBits: number): number {
    const tolerable = Math.min(YIELD_RATIO * this.sharedScale, COARSEST_SCALE);
    let needed = this.neededScale(n, fullnessBits);
    while (needed > tolerable && this.yieldOne(n)) needed = this.neededScale(n, fullnessBits);
    let scale = this.hard
      ? Math.min(this.neededScale(n, fullnessBits, this.reserveBits(n)), RESERVE_RATIO * needed)
      : Math.max(needed, Math.min(this.aimedScale(n, fullnessBits), tolerable));
    if (n === 0) this.firstScale = Math.min(scale, this.sharedScale);
    else scale = Math.max(scale, SPENDING_FLOOR * Math.min(this.firstScale, 40));
    return Math.min(scale, COARSEST_SCALE);
  }

  /** The most that frame `n` should take, if `scale` was planned. */
  mostBits(n: number, fullnessBits: number, scale: number): number {
    return mostBitsOfFirst(
      this.channel,
      this.demands(n),
      this.limits(fullnessBits),
      REST_RATIO * Math.max(scale, this.firstScale),
    );
  }

  /** Whether changed macroblocks at this scale have suffered enough, and untouched ones must give up bits. */
  shouldYield(scale: number): boolean {
    return scale >= YIELD_RATIO * this.sharedScale;
  }

  spend(bits: number): void {
    this.spentBits += bits;
  }

  /** Nothing predicts from a B frame, so those go first; then the others, from the last. */
  private yieldOne(from: number): boolean {
    const holding = this.frames.slice(from).filter((frame) => frame.preserve);
    const frame = holding.findLast(({ type }) => type === 'B') ?? holding.at(-1);
    if (frame) frame.preserve = false;
    return frame !== undefined;
  }

  private limits(fullnessBits: number): Limits {
    if (!this.hard) return { fullnessBits, endFullnessBits: 0, budgetBits: Infinity };
    return {
      fullnessBits,
      endFullnessBits: this.budget.endFullnessBits ?? 0,
      budgetBits: (this.budget.budgetBits ?? Infinity) - this.spentBits,
    };
  }

  /** The reserve is given out over the last three frames. */
  private reserveBits(from: number): number {
    return RESERVE_FIELDS * bitsPerField(this.channel) * Math.min(1, (this.frames.length - 1 - from) / 3);
  }

  /** The finest scale that breaks no limit. */
  private neededScale(from: number, fullnessBits: number, reserveBits = 0): number {
    const { endFullnessBits, budgetBits } = this.limits(fullnessBits);
    const reserved = Math.min(
      endFullnessBits + reserveBits,
      Math.max(endFullnessBits, maxFullnessBits(this.channel) - 1),
    );
    return finestScale(this.channel, this.demands(from), {
      fullnessBits,
      endFullnessBits: reserved,
      budgetBits: budgetBits - reserveBits,
    });
  }

  /** What a later group is taken to be like: this one, with the B frames that it lacks if it opens a closed GOP. */
  private typicalDemands(): Demand[] {
    const demands = this.demands(0);
    const [first, second] = this.frames;
    if (first.type !== 'I' || second?.type !== 'P') return demands;
    const nextAnchor = this.frames.findIndex((frame, n) => n > 1 && frame.type !== 'B');
    return [demands[0], ...demands.slice(2, Math.max(nextAnchor, 2)), ...demands.slice(1)];
  }

  /**
   * The scale that meets the aims, taking the frames after the group to be like the group, for up to its length again.
   */
  private aimedScale(from: number, fullnessBits: number): number {
    if (this.hard) return this.neededScale(from, fullnessBits);
    const { length } = this.frames;
    const { framesAfter = 0, budgetBits = Infinity, endFullnessBits } = this.budget;
    const typical = this.typicalDemands();
    const ahead = Math.min(framesAfter, typical.length);
    const after = ahead / typical.length;
    const likeness = typical.map((demand) => ({
      fixedBits: demand.fixedBits * after,
      variableBits: (scale: number) => demand.variableBits(scale) * after,
      fields: demand.fields * after,
    }));
    const usual = budgetBits < Infinity ? 0 : USUAL_FULLNESS_SHARE * maxFullnessBits(this.channel);
    const share = Number.isFinite(framesAfter) ? (length + ahead) / (length + framesAfter) : 1 + ahead / length;
    const limits = {
      fullnessBits,
      endFullnessBits: endFullnessBits ?? usual,
      budgetBits: budgetBits * share - this.spentBits,
    };
    return finestScale(this.channel, [...this.demands(from), ...likeness], limits);
  }

  private demands(from: number): Demand[] {
    return this.frames.slice(from).map((frame, n) => {
      const fields = this.fields[from + n];
      const { keep } = frame.input;
      const chance = frame.cloneChance;
      if (frame.anchor && !frame.anchor.decoded) {
        frame.anchor.clonedShare = keep ? 1 : (chance * frame.sums.clonable) / frame.macroblocks;
      }
      if (keep) return { fixedBits: frame.keptBits, variableBits: () => 0, fields };
      const work = frame.workload(chance);
      const fixedBits = headerBits(frame) + chance * frame.sums.clonableBits;
      return { fixedBits, variableBits: this.model.predictor(work), fields };
    });
  }
}

export function headerBits(frame: PlannedFrame): number {
  return FRAME_HEADER_BITS + SLICE_HEADER_BITS * frame.input.samples.workspace.rows;
}
