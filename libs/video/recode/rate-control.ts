// Chooses one quantiser scale for all the frames of a group that are still to be coded, from a model of their bits.
import { bitsPerField, type Channel, maxFullnessBits } from '../buffer/buffer-model.js';
import type { PictureType } from '../headers/picture-header.js';

export const FINEST_SCALE = 1;
/** Far past the coarsest code: by then nothing is sent that can be left out. */
export const COARSEST_SCALE = 2000;

/** What a frame's recoded macroblocks have to convey. */
export interface Workload {
  type: PictureType;
  /** Whether most of its decisions came from a search; their loads are on another footing than a guide's. */
  searched: boolean;
  macroblocks: number;
  /** About the coefficients' bits at a scale of 1. */
  load: number;
}

const HEADER_BITS_PER_MACROBLOCK = { I: 32, P: 8, B: 6 };
/** How steeply the coefficients' bits fall as the scale rises. */
const STEEPNESS = { I: 0.8, P: 1.15, B: 1.4 };
/** The bits that a frame of each type takes, over what its load suggests, before anything has been learnt. */
const FIRST_FACTORS = { I: 1, P: 0.95, B: 0.8 };
const FIRST_SEARCHED_FACTOR = 1.2;
const LEARNING_RATE = 0.5;
/** Up to this scale the headers' bits hardly change; past it, vectors too are given up. */
const HEADERS_GIVE_WAY_SCALE = 40;

/** A power that remembers its last result: a search asks the same of every frame of a type in turn. */
function rememberedPower(exponent: number): (base: number) => number {
  const last = { base: 1, result: 1 };
  return (base) => {
    if (base !== last.base) {
      last.base = base;
      last.result = base ** exponent;
    }
    return last.result;
  };
}

const falls = { I: rememberedPower(STEEPNESS.I), P: rememberedPower(STEEPNESS.P), B: rememberedPower(STEEPNESS.B) };

/** Predicts a frame's bits, and learns from each one that is coded. */
export class BitsModel {
  private readonly learnt = new Map<string, { factor: number; scale: number }>();

  knows(work: Workload): boolean {
    return this.learnt.has(work.type + Number(work.searched));
  }

  /** Gives the bits at any scale. */
  predictor(work: Workload): (scale: number) => number {
    const learnt = this.learnt.get(work.type + Number(work.searched));
    const factor = learnt?.factor ?? (work.searched ? FIRST_SEARCHED_FACTOR : FIRST_FACTORS[work.type]);
    return (scale) => factor * this.unlearnt(work, scale, learnt?.scale ?? scale);
  }

  learn(work: Workload, scale: number, bits: number): void {
    const predicted = this.predictor(work)(scale);
    const believed = predicted * (Math.max(bits, 1) / predicted) ** (this.knows(work) ? LEARNING_RATE : 1);
    this.learnt.set(work.type + Number(work.searched), { factor: believed / this.unlearnt(work, scale, scale), scale });
  }

  private unlearnt({ type, macroblocks, load }: Workload, scale: number, anchor: number): number {
    const thrift = type === 'I' ? 1 : Math.min(1, Math.sqrt(HEADERS_GIVE_WAY_SCALE / scale));
    return 1 + macroblocks * HEADER_BITS_PER_MACROBLOCK[type] * thrift + (load / anchor) * falls[type](anchor / scale);
  }
}

/** A frame still to be coded. */
export interface Demand {
  /** Headers and cloned macroblocks. */
  fixedBits: number;
  variableBits(scale: number): number;
  /** From its removal to the next frame's. */
  fields: number;
}

export interface Limits {
  fullnessBits: number;
  /** The least fullness after the last frame. */
  endFullnessBits: number;
  /** The most that the frames may take in all. */
  budgetBits: number;
}

/** The model errs, so a frame is planned to fit the buffer even if it takes this many times what is predicted. */
const UNDERFLOW_MARGIN = 1.15;
const BISECTIONS = 11;

/** The bits to spare under the tightest limit; negative where one is broken. */
export function spareBits(channel: Channel, demands: readonly Demand[], limits: Limits, scale: number): number {
  const full = maxFullnessBits(channel);
  const perField = bitsPerField(channel);
  let { fullnessBits, budgetBits } = limits;
  let spare = Infinity;
  for (const demand of demands) {
    const variableBits = demand.variableBits(scale);
    spare = Math.min(spare, fullnessBits - demand.fixedBits - variableBits * UNDERFLOW_MARGIN);
    budgetBits -= demand.fixedBits + variableBits;
    fullnessBits = Math.min(full, fullnessBits - demand.fixedBits - variableBits + demand.fields * perField);
  }
  return Math.min(spare, fullnessBits - limits.endFullnessBits, budgetBits);
}

/** The finest scale that keeps within the limits; Infinity where none does. */
export function finestScale(channel: Channel, demands: readonly Demand[], limits: Limits): number {
  if (spareBits(channel, demands, limits, COARSEST_SCALE) < 0) return Infinity;
  let fine = FINEST_SCALE;
  let coarse = COARSEST_SCALE;
  for (let n = 0; n < BISECTIONS; n++) {
    const middle = Math.sqrt(fine * coarse);
    if (spareBits(channel, demands, limits, middle) < 0) fine = middle;
    else coarse = middle;
  }
  return coarse;
}

/** The most that the first frame may take, for the rest to keep within the limits at `restScale`. */
export function mostBitsOfFirst(
  channel: Channel,
  demands: readonly Demand[],
  limits: Limits,
  restScale: number,
): number {
  const perField = bitsPerField(channel);
  let neededBits = limits.endFullnessBits;
  let restBits = 0;
  for (let n = demands.length - 1; n > 0; n--) {
    const bits = demands[n].fixedBits + demands[n].variableBits(restScale);
    neededBits = bits + Math.max(0, neededBits - demands[n].fields * perField);
    restBits += bits;
  }
  return Math.min(
    limits.fullnessBits - Math.max(0, neededBits - demands[0].fields * perField),
    limits.budgetBits - restBits,
  );
}
