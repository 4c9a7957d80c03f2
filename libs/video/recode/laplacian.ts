// Where in its first-generation interval an original coefficient lay. docs/transcode.md gives the derivation.
import type { Picture } from '../workspace/picture.js';

/** How many of some coefficients have a level, and how many of those levels are of size 1, 2 and 3. */
export interface LevelCounts {
  nonZero: number;
  ones: number;
  twos: number;
  threes: number;
}

type BlockKind = 'intra' | 'nonIntra';

/**
 * The least coefficient, in steps, that can get a level. For `tm5` it is the Test Model's; for `mse`, halfway to the
 * first level's value. Past that of `map`, the level's probability decides.
 */
export const DEAD_ZONES = {
  tm5: { intra: 5 / 8, nonIntra: 1 },
  mse: { intra: 1 / 2, nonIntra: 3 / 4 },
  map: { intra: 0.55, nonIntra: 0.85 },
};
/** What a level of 1 decodes to, in steps. */
const FIRST_VALUES = { intra: 1, nonIntra: 3 / 2 };

/** What coders really use; an estimate is held within these. */
const DEAD_ZONE_LIMITS = { intra: [0.5, 2 / 3], nonIntra: [1, 7 / 6] };
/** The Test Model's dead zone weighs as much as this many levels of 1. */
const PRIOR_LEVELS = 50;

/** The kernel's table of offsets: two floats for each place of each kind of block. */
export const OFFSETS_BYTES = 2 * 64 * 2 * 4;
/** What the kernel's `countLevels` gives for each kind of block. */
const COUNTS = 264;

/** The Laplacian's decay over one step: the logarithm of how many more levels reach a size than pass it. */
function decayPerStep(reaching: number, passing: number): number {
  return Math.log((reaching + 1.5) / (passing + 0.4));
}

/** The centroid of a Laplacian over one step, from the step's inner edge. */
function centroidInStep(decay: number): number {
  return decay < 1e-4 ? 0.5 : 1 / decay - 1 / Math.expm1(decay);
}

/** Its median. A decision level inside the step leaves more probability on the median's side. */
function medianInStep(decay: number): number {
  return decay < 1e-4 ? 0.5 : -Math.log((1 + Math.exp(-decay)) / 2) / decay;
}

/**
 * The first coder's dead zone, in steps, from `coefficients` that are widely spread. Their density is nearly flat about
 * zero, so zeros stand to ones nearly as the dead zone does to a step, whatever the density's exact shape.
 */
export function estimateDeadZone(
  { nonZero, ones, twos, threes }: LevelCounts,
  coefficients: number,
  kind: BlockKind,
): number {
  const decay = Math.max(Math.log((ones + twos + 1) / (twos + threes + 1)), 1e-3);
  const measured = Math.log1p((-Math.expm1(-decay) * (coefficients - nonZero)) / (ones || 1)) / decay;
  const [least, most] = DEAD_ZONE_LIMITS[kind];
  return (
    (ones * Math.min(Math.max(measured, least), most) + PRIOR_LEVELS * DEAD_ZONES.tm5[kind]) / (ones + PRIOR_LEVELS)
  );
}

/**
 * How far outwards from its decoded value, in steps, a quantiser takes the original to be: for a level of 1, and for
 * larger ones. Pictures mix calm and busy blocks, so the decay is fitted for each apart.
 */
export function levelOffsets(
  { nonZero, ones, twos }: LevelCounts,
  deadZone: number,
  kind: BlockKind,
  quantiser: 'map' | 'mse',
): number[] {
  const pointInStep = quantiser === 'map' ? medianInStep : centroidInStep;
  const decays = [decayPerStep(nonZero, nonZero - ones), decayPerStep(nonZero - ones, nonZero - ones - twos)];
  return decays.map((decay) => deadZone + pointInStep(decay) - FIRST_VALUES[kind]);
}

/** Fits the model to a picture's own levels, and writes the kernel's table. Gives its address. */
export function fitOffsets(guide: Picture, quantiser: 'map' | 'mse', table: number): number {
  const { kernel, exports, scratch } = guide.workspace;
  const address = scratch.reserve(2 * COUNTS * 4);
  const counts = kernel.int32s(address, 2 * COUNTS).fill(0);
  const offsets = kernel.float32s(table, OFFSETS_BYTES / 4);
  const histogram = (at: number): LevelCounts => ({
    nonZero: counts[at],
    ones: counts[at + 1],
    twos: counts[at + 2],
    threes: counts[at + 3],
  });
  exports.countLevels(guide.address, address);
  (['intra', 'nonIntra'] as const).forEach((kind, half) => {
    const first = half * COUNTS;
    const deadZone = estimateDeadZone(histogram(first + 256), counts[first + 260], kind);
    for (let place = 0; place < 64; place++) {
      const at = 2 * (64 * half + place);
      [offsets[at], offsets[at + 1]] = levelOffsets(histogram(first + 4 * place), deadZone, kind, quantiser);
    }
  });
  return table;
}
