import type { TypedFrame } from './picture-types.js';
import type { Recoder } from './recoder.js';
import type { FrameToCode, GroupBudget, RecodedFrame } from './types.js';

export interface RunBudget extends Omit<GroupBudget, 'framesAfter'> {
  /** How many frames will be pushed, where that is known. `budgetBits` needs it. */
  frameCount?: number;
  /** For a variable rate with no known end: the bits that a frame may take on average. */
  averageFrameBits?: number;
}

/** A group shorter than this leaves rate control too little to work with. */
const LEAST_GROUP_FRAMES = 6;
/** Bounds memory: a group holds at most about this many macroblocks' worth of frames. */
const MOST_GROUP_MACROBLOCKS = 130_000;
const MOST_GROUP_FRAMES = 48;
/** A variable rate's surplus or debt is paid off over this many frames. */
const AVERAGING_FRAMES = 100;

/** Feeds a recoder any number of frames, a GOP at a time, so that only a few are held. */
export class GopFeeder {
  private readonly waiting: TypedFrame[] = [];
  private coded = 0;
  private spentBits = 0;

  constructor(
    private readonly recoder: Recoder,
    private readonly budget: RunBudget = {},
  ) {}

  /** Takes the next frame in display order, retaining it for as long as it needs. Gives any frames now coded. */
  push(frame: FrameToCode): RecodedFrame[] {
    frame.samples.retain();
    frame.guide?.retain();
    this.waiting.push(this.recoder.types.choose(frame, this.waiting.at(-1)));
    const length = this.readyLength();
    return length ? this.code(length, (this.budget.frameCount ?? Infinity) - this.coded - length, {}) : [];
  }

  /** Codes what is left. `ending` overrides the run's budget, for an end fullness that was not known at the start. */
  finish(ending: GroupBudget = {}): RecodedFrame[] {
    return this.code(this.waiting.length, 0, ending);
  }

  /** A group ends at the last I or P frame before an I frame, and leaves enough frames for a last group. */
  private readyLength(): number {
    const { columns, rows } = this.recoder.workspace;
    const most = Math.min(
      MOST_GROUP_FRAMES,
      Math.max(2 * LEAST_GROUP_FRAMES, Math.floor(MOST_GROUP_MACROBLOCKS / (columns * rows))),
    );
    const { frameCount } = this.budget;
    const left = frameCount === undefined ? this.waiting.length : frameCount - this.coded;
    let length = 0;
    for (const [n, { type }] of this.waiting.entries()) {
      if (type === 'B') continue;
      if (length >= LEAST_GROUP_FRAMES && (type === 'I' || n >= most)) {
        return left - length >= LEAST_GROUP_FRAMES ? length : 0;
      }
      length = n + 1;
    }
    return 0;
  }

  private code(length: number, framesAfter: number, ending: GroupBudget): RecodedFrame[] {
    const frames = this.waiting.splice(0, length);
    const { endFullnessBits, stuffToEnd, startFullnessBits, temporalReference } = this.budget;
    try {
      const coded = this.recoder.codeTyped(frames, {
        ...(this.coded === 0 && { startFullnessBits, temporalReference }),
        ...this.bitsLeft(length, framesAfter),
        endFullnessBits,
        stuffToEnd: stuffToEnd && !framesAfter,
        ...ending,
      });
      this.coded += length;
      for (const { data } of coded) this.spentBits += 8 * data.length;
      return coded;
    } finally {
      for (const { samples, guide } of frames) {
        samples.release();
        guide?.release();
      }
    }
  }

  private bitsLeft(length: number, framesAfter: number): Pick<GroupBudget, 'budgetBits' | 'framesAfter'> {
    const { budgetBits, averageFrameBits } = this.budget;
    if (budgetBits !== undefined) return { budgetBits: budgetBits - this.spentBits, framesAfter };
    if (averageFrameBits === undefined) return { framesAfter };
    const horizon = Math.min(framesAfter, AVERAGING_FRAMES);
    const owed = averageFrameBits * (this.coded + length + horizon) - this.spentBits;
    return { budgetBits: Math.max(owed, (averageFrameBits * (length + horizon)) / 2), framesAfter: horizon };
  }
}
