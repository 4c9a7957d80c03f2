// The quantisers' estimates of the original coefficient, against numerical integration of a Laplacian.
import { describe, expect, test } from '@jest/globals';
import { DEAD_ZONES, estimateDeadZone, levelOffsets } from '../../libs/video/recode/laplacian.js';

const { exp, floor, max } = Math;
const SLIVERS = 2000;
const COEFFICIENTS = 1e7;
/** What a level decodes to, in steps. */
const valueOf = (level, kind) => level + (kind === 'intra' ? 0 : 0.5);

/** The middle and the probability of each sliver of the first-generation interval of a level's size, in steps. */
function slivers(level, deadZone, decay) {
  return Array.from({ length: SLIVERS }, (_, n) => {
    const size = deadZone + level - 1 + (n + 0.5) / SLIVERS;
    return { size, mass: (decay * exp(-decay * size)) / SLIVERS };
  });
}

const massOf = (parts) => parts.reduce((sum, { mass }) => sum + mass, 0);

function countsOf(deadZone, decay) {
  const [ones, twos, threes] = [1, 2, 3].map((level) => COEFFICIENTS * massOf(slivers(level, deadZone, decay)));
  return { nonZero: COEFFICIENTS * exp(-decay * deadZone), ones, twos, threes };
}

const CASES = [0.3, 1, 2.5].flatMap((decay) => [
  ['intra', 0.5, decay],
  ['intra', 0.625, decay],
  ['nonIntra', 1.1, decay],
]);

describe.each(CASES)('%s levels with a dead zone of %f and a decay of %f', (kind, deadZone, decay) => {
  const counts = countsOf(deadZone, decay);
  const estimate = (level, quantiser) =>
    valueOf(level, kind) + levelOffsets(counts, deadZone, kind, quantiser)[Number(level > 1)];

  test('the dead zone is found from the counts', () => {
    expect(estimateDeadZone(counts, COEFFICIENTS, kind)).toBeCloseTo(deadZone, 2);
  });

  test('mse takes the centroid', () => {
    for (const level of [1, 2, 5]) {
      const parts = slivers(level, deadZone, decay);
      expect(estimate(level, 'mse')).toBeCloseTo(
        parts.reduce((sum, { size, mass }) => sum + size * mass, 0) / massOf(parts),
        3,
      );
    }
  });

  test('quantising the estimate of map gives the level that the original most probably had', () => {
    for (const ratio of [1, 1.2, 1.5, 1.75, 2, 2.6, 4]) {
      const direct = (size) => max(0, floor(size / ratio + 1 - DEAD_ZONES.tm5[kind]));
      for (let level = 1; level <= 8; level++) {
        const parts = slivers(level, deadZone, decay);
        const chosen = direct(estimate(level, 'map'));
        const probability = massOf(parts.filter(({ size }) => direct(size) === chosen)) / massOf(parts);
        expect(probability).toBeGreaterThan(0.499);
      }
    }
  });
});
