// Chooses how finely the logo is coded, so that over a segment it lives on the bits that its macroblocks had.
import type { PictureType } from '#video';

const TYPES = ['I', 'P', 'B'] as const;
/** Every later picture inherits a still logo from the I picture, and nothing inherits from a B picture. */
const SCALE_FACTORS: Record<PictureType, number> = { I: 1, P: 1.3, B: 1.8 };
/** For an I picture: finer than this gains nothing that shows, and coarser breaks up the logo's edges. */
const FINEST_SCALE = 4;
const COARSEST_SCALE = 32;
const FIRST_SCALE = 8;
/** A logo's bits go about as its scale to the minus this power. */
const EXPONENT = 0.7;
/** The weight of the latest picture in the averages. */
const LEARNING_RATE = 0.3;

export type TypeCounts = Record<PictureType, number>;

interface Habit {
  /** The bits that the recoded macroblocks would take at an I scale of 1. */
  complexity: number;
  /** The bits that they had. */
  hadBits: number;
}

export interface Choice {
  scale: number;
  coarsestScale: number;
}

/** For a picture whose marked macroblocks had `sourceScale`. The logo need be no finer than they were. */
function choiceNear(type: PictureType, sourceScale: number, intraScale: number): Choice {
  const factor = SCALE_FACTORS[type];
  const coarsestScale = Math.max(COARSEST_SCALE * factor, sourceScale);
  return {
    scale: Math.min(Math.max(intraScale * factor, Math.min(FINEST_SCALE * factor, sourceScale)), coarsestScale),
    coarsestScale,
  };
}

/** Before anything is known of the logo's cost. */
export function firstChoice(type: PictureType, sourceScale: number): Choice {
  return choiceNear(type, sourceScale, Math.min(sourceScale / SCALE_FACTORS[type], FIRST_SCALE));
}

/** About how many fewer bits a picture would have taken at its coarsest scale. */
export function savableBits(spentBits: number, { scale, coarsestScale }: Choice): number {
  return spentBits * Math.max(0, 1 - (scale / coarsestScale) ** EXPONENT);
}

export class LogoRate {
  private readonly habits: Partial<Record<PictureType, Habit>> = {};
  private lastScale: number | undefined;

  /** `left` counts the pictures still to key, this one included; `freeBits` is what they may take beyond their own. */
  choose(type: PictureType, sourceScale: number, left: TypeCounts, freeBits: number): Choice {
    if (this.lastScale === undefined) return firstChoice(type, sourceScale);
    let complexity = 0;
    let budgetBits = freeBits;
    for (const each of TYPES.filter((other) => left[other])) {
      const habit = this.habits[each];
      if (!habit) return choiceNear(type, sourceScale, this.lastScale);
      complexity += left[each] * habit.complexity;
      budgetBits += left[each] * habit.hadBits;
    }
    return choiceNear(
      type,
      sourceScale,
      complexity ? (complexity / Math.max(budgetBits, 1)) ** (1 / EXPONENT) : this.lastScale,
    );
  }

  learn(type: PictureType, scale: number, spentBits: number, hadBits: number): void {
    this.lastScale = scale / SCALE_FACTORS[type];
    const latest = { complexity: spentBits * this.lastScale ** EXPONENT, hadBits };
    this.habits[type] ??= latest;
    const habit = this.habits[type];
    habit.complexity += LEARNING_RATE * (latest.complexity - habit.complexity);
    habit.hadBits += LEARNING_RATE * (latest.hadBits - habit.hadBits);
  }
}
