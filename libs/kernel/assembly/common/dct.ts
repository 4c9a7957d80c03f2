// The 8x8 forward DCT. Its coefficients are in eighths, and transposed as the inverse expects.
import {
  descale,
  EVEN_0,
  EVEN_2,
  EVEN_4,
  EVEN_6,
  ODD_0,
  ODD_1,
  ODD_2,
  ODD_3,
  weighFour,
  weighPair,
} from './dct-weights';
import { interleaveHigh16, interleaveLow16, storeTransposed } from './lanes';

// Each pass scales by 2^14 * sqrt(8). These leave one spare bit between the passes, and three at the end.
const FIRST_SHIFT = 13;
const SECOND_SHIFT = 15;
const HALFWAY = memory.data(128, 16);

@inline
function rounded(low: v128, high: v128, shift: i32): v128 {
  const half = i32x4.splat(1 << (shift - 1));
  return descale(i32x4.add(low, half), i32x4.add(high, half), shift);
}

/** One dimension of the transform, down all eight columns at once. */
@inline
function forwardPass(
  r0: v128,
  r1: v128,
  r2: v128,
  r3: v128,
  r4: v128,
  r5: v128,
  r6: v128,
  r7: v128,
  to: usize,
  first: bool,
): void {
  const shift = first ? FIRST_SHIFT : SECOND_SHIFT;
  const sum0 = i16x8.add(r0, r7);
  const sum1 = i16x8.add(r1, r6);
  const sum2 = i16x8.add(r2, r5);
  const sum3 = i16x8.add(r3, r4);
  const gap0 = i16x8.sub(r0, r7);
  const gap1 = i16x8.sub(r1, r6);
  const gap2 = i16x8.sub(r2, r5);
  const gap3 = i16x8.sub(r3, r4);

  let low = interleaveLow16(i16x8.add(sum0, sum3), i16x8.add(sum1, sum2));
  let high = interleaveHigh16(i16x8.add(sum0, sum3), i16x8.add(sum1, sum2));
  const f0 = rounded(weighPair(low, EVEN_0), weighPair(high, EVEN_0), shift);
  const f4 = rounded(weighPair(low, EVEN_4), weighPair(high, EVEN_4), shift);
  low = interleaveLow16(i16x8.sub(sum0, sum3), i16x8.sub(sum1, sum2));
  high = interleaveHigh16(i16x8.sub(sum0, sum3), i16x8.sub(sum1, sum2));
  const f2 = rounded(weighPair(low, EVEN_2), weighPair(high, EVEN_2), shift);
  const f6 = rounded(weighPair(low, EVEN_6), weighPair(high, EVEN_6), shift);

  const low01 = interleaveLow16(gap0, gap1);
  const high01 = interleaveHigh16(gap0, gap1);
  const low23 = interleaveLow16(gap2, gap3);
  const high23 = interleaveHigh16(gap2, gap3);
  const f1 = rounded(weighFour(low01, low23, ODD_0), weighFour(high01, high23, ODD_0), shift);
  const f3 = rounded(weighFour(low01, low23, ODD_1), weighFour(high01, high23, ODD_1), shift);
  const f5 = rounded(weighFour(low01, low23, ODD_2), weighFour(high01, high23, ODD_2), shift);
  const f7 = rounded(weighFour(low01, low23, ODD_3), weighFour(high01, high23, ODD_3), shift);

  if (first) {
    storeTransposed(to, f0, f1, f2, f3, f4, f5, f6, f7);
    return;
  }
  v128.store(to, f0);
  v128.store(to, f1, 16);
  v128.store(to, f2, 32);
  v128.store(to, f3, 48);
  v128.store(to, f4, 64);
  v128.store(to, f5, 80);
  v128.store(to, f6, 96);
  v128.store(to, f7, 112);
}

@inline
function transformRows(
  r0: v128,
  r1: v128,
  r2: v128,
  r3: v128,
  r4: v128,
  r5: v128,
  r6: v128,
  r7: v128,
  to: usize,
): void {
  forwardPass(r0, r1, r2, r3, r4, r5, r6, r7, HALFWAY, true);
  forwardPass(
    v128.load(HALFWAY),
    v128.load(HALFWAY, 16),
    v128.load(HALFWAY, 32),
    v128.load(HALFWAY, 48),
    v128.load(HALFWAY, 64),
    v128.load(HALFWAY, 80),
    v128.load(HALFWAY, 96),
    v128.load(HALFWAY, 112),
    to,
    false,
  );
}

@inline
function sampleRow(samples: usize, stride: i32, row: i32): v128 {
  return v128.load8x8_u(samples + row * stride);
}

@inline
function residualRow(samples: usize, prediction: usize, stride: i32, row: i32): v128 {
  return i16x8.sub(sampleRow(samples, stride, row), sampleRow(prediction, stride, row));
}

export function dctOfSamples(samples: usize, stride: i32, coefficients: usize): void {
  transformRows(
    sampleRow(samples, stride, 0),
    sampleRow(samples, stride, 1),
    sampleRow(samples, stride, 2),
    sampleRow(samples, stride, 3),
    sampleRow(samples, stride, 4),
    sampleRow(samples, stride, 5),
    sampleRow(samples, stride, 6),
    sampleRow(samples, stride, 7),
    coefficients,
  );
}

/** The transform of `samples - prediction`; both have the same stride. */
export function dctOfResidual(samples: usize, prediction: usize, stride: i32, coefficients: usize): void {
  transformRows(
    residualRow(samples, prediction, stride, 0),
    residualRow(samples, prediction, stride, 1),
    residualRow(samples, prediction, stride, 2),
    residualRow(samples, prediction, stride, 3),
    residualRow(samples, prediction, stride, 4),
    residualRow(samples, prediction, stride, 5),
    residualRow(samples, prediction, stride, 6),
    residualRow(samples, prediction, stride, 7),
    coefficients,
  );
}
