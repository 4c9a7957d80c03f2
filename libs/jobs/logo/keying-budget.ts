// Keeps a segment's debt to the decoder's buffer, and sets each picture's terms by it.
import type { PictureType } from '#video';
import type { Terms } from './picture-keyer.js';
import { firstChoice, LogoRate, savableBits, type TypeCounts } from './rate.js';
import { debtCeilings } from './headroom.js';
import type { Allowance, LogoSegment, VbvHeadroom } from './model.js';

/** The rate control aims to finish in credit by this share of what a GOP spends, as its last guesses may be wrong. */
const MARGIN_SHARE = 0.2;
/** Spending is summed over about this many pictures. */
const GOP_PICTURES = 12;

/** What an attempt does beyond the usual, because the one before it broke the buffer. */
export interface Austerity {
  /** Kept in hand by coding the logo coarser. */
  reserveBits: number;
  /** Taken from untouched macroblocks, over the segment. */
  yieldBits: number;
  /** Whether a picture that breaks its limit may take more. */
  mayYield: boolean;
}

export const NO_AUSTERITY: Austerity = { reserveBits: 0, yieldBits: 0, mayYield: false };

/** What became of a picture. */
export interface Outcome {
  /** Its size without stuffing, less the source's with it. */
  extraBits: number;
  /** What the macroblocks that the logo reaches took, at `scale`. */
  spentBits: number;
  scale: number;
  yielded: boolean;
}

interface Entry {
  type: PictureType;
  headroom: VbvHeadroom;
  /** Whether it shows the logo, and whether no later picture predicts from it. */
  shown: boolean;
  unreferenced: boolean;
  boundary?: Allowance;
  /** Of the lead-in, or of the boundary at the segment's end. */
  role: 'taken over' | 'own' | 'handed on';
}

function entriesOf({ frames, leadIn }: LogoSegment): Entry[] {
  return frames.flatMap(({ type, headrooms, logo, boundary }, n) => {
    if (n > 0 && n < leadIn) return [];
    const endsGop = (frames[n + 1]?.type ?? 'I') === 'I' && frames[n + 2]?.type !== 'B';
    let role: Entry['role'] = boundary && n > 0 ? 'handed on' : 'own';
    if (n < leadIn) role = 'taken over';
    const shown = Boolean(logo);
    const unreferenced = !boundary && (type === 'B' || endsGop);
    return headrooms.map((headroom, field): Entry => ({
      type: field && type === 'I' ? 'P' : type,
      headroom,
      shown,
      unreferenced,
      boundary,
      role,
    }));
  });
}

/** Covers the pictures that a segment keys, in coded order. */
export class KeyingBudget {
  /** The debts of the I frames at its start and its end, which the segment after each pays. */
  takenOverBits = 0;
  handedOnBits = 0;
  private readonly entries: Entry[];
  private readonly ceilings: number[];
  private readonly safeDebts: number[];
  private readonly rate = new LogoRate();
  private readonly left: TypeCounts = { I: 0, P: 0, B: 0 };
  private readonly unreferencedCount: number;
  private next = 0;
  private debtBits = 0;
  /** What the boundary frame in hand has taken so far. */
  private owedBits = 0;
  private recentSpendBits = 0;
  private savableBits = 0;
  private shortfallBits = 0;

  constructor(
    private readonly segment: LogoSegment,
    private readonly austerity: Austerity,
  ) {
    this.entries = entriesOf(segment);
    const headrooms = this.entries.map(({ headroom }) => headroom);
    this.ceilings = debtCeilings(headrooms, 0);
    this.safeDebts = debtCeilings(headrooms, Infinity);
    this.unreferencedCount = this.entries.filter((entry) => entry.unreferenced).length;
    for (const { type, shown, boundary } of this.entries) if (shown && !boundary) this.left[type]++;
  }

  /**
   * For the next picture, whose marked macroblocks had this mean quantiser_scale. A boundary's owe nothing to the
   * segment.
   */
  terms(sourceScale: number): Terms {
    const { headroom, type, unreferenced, boundary } = this.entries[this.next];
    if (boundary) {
      const hardBits = boundary.hardBits - this.owedBits;
      const softBits = type === 'I' ? boundary.softBits : hardBits;
      return { ...firstChoice(type, sourceScale), softBits, hardBits, yieldBits: 0, mayYield: true };
    }
    const { reserveBits, yieldBits, mayYield } = this.austerity;
    const freeBits = this.ceilings[this.next] + headroom.stuffingBits + this.handedOnBits - this.debtBits;
    const choice = this.rate.choose(
      type,
      sourceScale,
      this.left,
      freeBits - reserveBits - MARGIN_SHARE * this.recentSpendBits,
    );
    const { coarsestScale } = choice;
    return {
      scale: mayYield ? coarsestScale : choice.scale,
      coarsestScale,
      mayYield,
      yieldBits: unreferenced ? yieldBits / this.unreferencedCount : 0,
      softBits: this.safeDebts[this.next] - this.debtBits,
      hardBits: this.limitBits() - this.debtBits,
    };
  }

  record({ coarsestScale }: Terms, { extraBits, spentBits, scale, yielded }: Outcome): void {
    const { type, headroom, shown, boundary, role } = this.entries[this.next];
    if (shown && !yielded) this.rate.learn(type, scale, spentBits, spentBits - extraBits - headroom.stuffingBits);
    this.recentSpendBits += spentBits - this.recentSpendBits / GOP_PICTURES;
    this.owedBits = boundary ? this.owedBits + extraBits : 0;
    if (role === 'taken over') {
      this.takenOverBits = Math.max(this.owedBits, 0);
      this.debtBits = this.takenOverBits;
    } else {
      if (role === 'handed on') this.handedOnBits = Math.max(this.owedBits, 0);
      this.shortfallBits = Math.max(this.shortfallBits, this.debtBits + extraBits - this.limitBits());
      this.debtBits = Math.max(this.debtBits + extraBits - headroom.spareBits, -headroom.creditBits);
    }
    if (shown && !boundary) {
      this.left[type]--;
      this.savableBits += savableBits(spentBits, { scale, coarsestScale });
    }
    if (this.entries[++this.next]?.boundary !== boundary) this.owedBits = 0;
  }

  /**
   * Undefined if the buffer held. Otherwise what the next attempt must do: untouched macroblocks give up bits only once
   * the logo is as coarse as it may be.
   */
  remedy(): Austerity | undefined {
    const { shortfallBits, austerity } = this;
    if (!shortfallBits) return undefined;
    if (!austerity.mayYield && this.savableBits > shortfallBits) {
      return { ...austerity, reserveBits: 4 * austerity.reserveBits + 2 * shortfallBits };
    }
    return {
      reserveBits: 0,
      yieldBits: 2 * austerity.yieldBits + Math.max(shortfallBits - this.savableBits, 0),
      mayYield: true,
    };
  }

  private limitBits(): number {
    const { slackBits, spareBits } = this.entries[this.next].headroom;
    const mustSettle = this.next === this.entries.length - 1 && !this.segment.endsStream;
    return mustSettle ? Math.min(slackBits, this.handedOnBits + spareBits) : slackBits;
  }
}
