// Where in its first-generation interval an original coefficient lay. docs/transcode.md gives the derivation.
import type { Picture } from '../workspace/picture.js';
import type { Quantiser } from './types.js';

/** For one frequency: the coded blocks, and those whose level there is not 0, is 1, and is 2. */
export interface LevelCounts {
  blocks: number;
  nonZero: number;
  ones: number;
  twos: number;
}

/** The least coefficient, in steps, that the Test Model's quantiser gives a level. */
export const TM5_DEAD_ZONES = { intra: 5 / 8, nonIntra: 1 };
/** Halfway to the first level's value: the nearest level wins. */
export const NEAREST_DEAD_ZONES = { intra: 1 / 2, nonIntra: 3 / 4 };

/** What coders really use; an estimate from few levels is held within these. */
const DEAD_ZONE_LIMITS = { intra: [0.5, 0.75], nonIntra: [0.85, 1.15] };
const LEAST_LEVELS = 30;

/** The Laplacian's decay over one step: the logarithm of how many more levels reach 1 than reach 2. */
export function decayPerStep({ nonZero, ones }: LevelCounts): number {
  return Math.log((nonZero + 1.5) / (nonZero - ones + 0.3));
}

/** The centroid of a Laplacian over one step, from the step's inner edge. */
export function centroidInStep(decay: number): number {
  return decay < 1e-4 ? 0.5 : 1 / decay - 1 / Math.expm1(decay);
}

/** Its median. A decision level inside the step leaves more probability on the median's side. */
export function medianInStep(decay: number): number {
  return decay < 1e-4 ? 0.5 : -Math.log((1 + Math.exp(-decay)) / 2) / decay;
}

/**
 * The first coder's dead zone, in steps. A share exp(-decay * deadZone) of the coefficients get a level. Pictures mix
 * calm and busy blocks, which steepens the density towards zero, so the decay there is extrapolated from the next two.
 */
export function estimateDeadZone(frequencies: readonly LevelCounts[], kind: 'intra' | 'nonIntra'): number {
  let sum = 0;
  let weight = 0;
  for (const counts of frequencies) {
    const beyondOne = counts.nonZero - counts.ones;
    if (beyondOne < LEAST_LEVELS) continue;
    const first = decayPerStep(counts);
    const second = decayPerStep({ ...counts, nonZero: beyondOne, ones: counts.twos });
    sum += (beyondOne * Math.log(counts.blocks / counts.nonZero)) / (first * Math.max(1, first / second));
    weight += beyondOne;
  }
  const [least, most] = DEAD_ZONE_LIMITS[kind];
  return weight ? Math.min(Math.max(sum / weight, least), most) : TM5_DEAD_ZONES[kind];
}

/** For each frequency, how far outwards from its decoded value, in steps, a quantiser takes the original to be. */
export function levelOffsets(frequencies: readonly LevelCounts[], kind: 'intra' | 'nonIntra', quantiser: 'map' | 'mse'): number[] {
  const deadZone = estimateDeadZone(kind === 'intra' ? frequencies.slice(1) : frequencies, kind);
  const decodedValue = kind === 'intra' ? 1 : 1.5;
  const pointInStep = quantiser === 'map' ? medianInStep : centroidInStep;
  return frequencies.map((counts) => deadZone + pointInStep(decayPerStep(counts)) - decodedValue);
}

/** Fits the model to a picture's own levels, and writes the kernel's table of 128 floats. Gives its address, or 0 for none. */
export function fitOffsets(guide: Picture, quantiser: Quantiser, table: number): number {
  if (quantiser === 'tm5') return 0;
  const { kernel, exports, scratch } = guide.workspace;
  const address = scratch.reserve(2048);
  const counts = kernel.int32s(address, 512).fill(0);
  exports.countLevels(guide.address, address);
  (['intra', 'nonIntra'] as const).forEach((kind, half) => {
    const frequencies: LevelCounts[] = [];
    for (let at = half * 256; frequencies.length < 64; at += 4) {
      frequencies.push({ blocks: counts[half * 256], nonZero: counts[at + 1], ones: counts[at + 2], twos: counts[at + 3] });
    }
    kernel.float32s(table + half * 256, 64).set(levelOffsets(frequencies, kind, quantiser));
  });
  return table;
}
