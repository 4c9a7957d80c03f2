// The SIMD routines against plain ones.
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Workspace } from '#video';

const { kernel, exports } = new Workspace({ width: 16, height: 16, chroma: '420', progressiveSequence: true });
const [first, second, third] = [0, 1, 2].map(() => kernel.allocate(1024));
// Jest makes each look-up of a global slow.
const { abs, cos, floor, imul, max, min, round, PI, SQRT1_2 } = Math;
const Doubles = Float64Array;

const BASIS = Doubles.from(
  { length: 64 },
  (_, n) => ((n < 8 ? SQRT1_2 : 1) / 2) * cos(((2 * (n & 7) + 1) * (n >> 3) * PI) / 16),
);
/** The kernel keeps coefficients transposed. */
const transposed = (n) => ((n & 7) << 3) | (n >> 3);
const clip = (value, least, most) => min(max(value, least), most);

function transform(block, inverse) {
  for (let pass = 0; pass < 2; pass++) {
    const result = new Doubles(64);
    for (let n = 0; n < 64; n++) {
      const [to, line] = [n >> 3, n & 7];
      for (let from = 0; from < 8; from++) {
        result[n] += block[line * 8 + from] * BASIS[inverse ? from * 8 + to : to * 8 + from];
      }
    }
    block = result;
  }
  return block;
}

function kernelInverse(coefficients) {
  const words = kernel.int16s(first, 64);
  for (let n = 0; n < 64; n++) words[transposed(n)] = coefficients[n];
  exports.inverseDct(first, second);
  return kernel.int16s(second, 64);
}

describe('the inverse DCT meets IEEE 1180', () => {
  const BLOCKS = 10_000;
  const RUNS = [
    [256, 255],
    [5, 5],
    [300, 300],
  ].flatMap((range) => [
    [...range, 1],
    [...range, -1],
  ]);

  test.each(RUNS)('on samples from -%i to %i, times %i', (low, high, sign) => {
    let state = 1;
    const random = () => {
      state = (imul(state, 1103515245) + 12345) | 0;
      return sign * (floor(((state & 0x7ffffffe) / 0x7fffffff) * (low + high + 1)) - low);
    };
    const [sums, squares] = [new Doubles(64), new Doubles(64)];
    let peak = 0;
    for (let count = 0; count < BLOCKS; count++) {
      const coefficients = transform(new Doubles(64).map(random), false).map((value) =>
        clip(round(value), -2048, 2047),
      );
      const [exact, ours] = [transform(coefficients, true), kernelInverse(coefficients)];
      for (let n = 0; n < 64; n++) {
        const error = clip(ours[n], -256, 255) - clip(round(exact[n]), -256, 255);
        peak = max(peak, abs(error));
        sums[n] += error / BLOCKS;
        squares[n] += (error * error) / BLOCKS;
      }
    }
    const mean = (values) => values.reduce((a, b) => a + b) / 64;
    expect(peak).toBeLessThanOrEqual(1);
    expect(max(...squares)).toBeLessThanOrEqual(0.06);
    expect(mean(squares)).toBeLessThanOrEqual(0.02);
    expect(max(...sums.map(abs))).toBeLessThanOrEqual(0.015);
    expect(abs(mean(sums))).toBeLessThanOrEqual(0.0015);
  });

  test('zeros give zeros', () => {
    expect([...kernelInverse(new Doubles(64))]).toEqual(new Array(64).fill(0));
  });
});

/** Pairs of areas: random, or of nothing but extremes, or the furthest apart. */
function forAreas(length, check) {
  const of = (sample) => fc.array(sample, { minLength: length, maxLength: length });
  const area = fc.oneof(of(fc.nat(255)), of(fc.constantFrom(0, 255)));
  const flat = (value) => new Array(length).fill(value);
  fc.assert(
    fc.property(area, area, (a, b) => {
      kernel.bytes(first, length).set(a);
      kernel.bytes(second, length).set(b);
      check(a.map((sample, n) => sample - b[n]));
    }),
    {
      seed: 1180,
      numRuns: 100,
      examples: [
        [flat(0), flat(255)],
        [flat(255), flat(0)],
      ],
    },
  );
}

const sum = (values) => values.reduce((a, b) => a + b);

test('the forward DCT is within a quarter of the exact one', () =>
  forAreas(64, (gaps) => {
    exports.dctOfResidual(first, second, 8, third);
    const eighths = kernel.int16s(third, 64);
    expect(max(...transform(gaps, false).map((exact, n) => abs(eighths[transposed(n)] / 8 - exact)))).toBeLessThan(
      0.25,
    );
  }));

test('sums of absolute differences', () =>
  forAreas(256, (gaps) => {
    expect(exports.sad16(first, 16, second, 16, 16)).toBe(sum(gaps.map(abs)));
    expect(exports.sad8(first, 16, second, 16, 16)).toBe(sum(gaps.filter((_, n) => n % 16 < 8).map(abs)));
  }));

test('sums of squared differences', () =>
  forAreas(64, (gaps) => {
    expect(exports.squaredError8x8(first, second, 8)).toBe(sum(gaps.map((gap) => gap * gap)));
  }));
