// The 8x8 inverse DCT, to IEEE 1180 accuracy. A block of coefficients is 64 16-bit values, stored TRANSPOSED:
// horizontal frequency * 8 + vertical frequency. That saves one of the two transposes.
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

const FIRST_SHIFT = 11;
const SECOND_SHIFT = 20;
const HALFWAY = memory.data(128, 16);

// Where a pass sends its eight rows.
const TO_TRANSPOSED = 0;
const TO_WORDS = 1;
const TO_SAMPLES = 2;
const ONTO_SAMPLES = 3;

@inline
function storeRows(to: usize, stride: i32, first: v128, second: v128, sink: i32): void {
  if (sink == TO_WORDS) {
    v128.store(to, first);
    v128.store(to + stride, second);
    return;
  }
  if (sink == ONTO_SAMPLES) {
    first = i16x8.add_sat_s(first, v128.load8x8_u(to));
    second = i16x8.add_sat_s(second, v128.load8x8_u(to + stride));
  }
  const samples = i8x16.narrow_i16x8_u(first, second);
  v128.store64_lane(to, samples, 0);
  v128.store64_lane(to + stride, samples, 1);
}

/** One dimension of the transform, down all eight columns at once. */
@inline
function inversePass(from: usize, shift: i32, to: usize, stride: i32, sink: i32): void {
  const half = i32x4.splat(1 << (shift - 1));
  const low04 = interleaveLow16(v128.load(from), v128.load(from, 64));
  const high04 = interleaveHigh16(v128.load(from), v128.load(from, 64));
  const low26 = interleaveLow16(v128.load(from, 32), v128.load(from, 96));
  const high26 = interleaveHigh16(v128.load(from, 32), v128.load(from, 96));
  const low13 = interleaveLow16(v128.load(from, 16), v128.load(from, 48));
  const high13 = interleaveHigh16(v128.load(from, 16), v128.load(from, 48));
  const low57 = interleaveLow16(v128.load(from, 80), v128.load(from, 112));
  const high57 = interleaveHigh16(v128.load(from, 80), v128.load(from, 112));

  // Rows 0, 3, 4 and 7, then rows 1, 2, 5 and 6: each half needs few enough registers.
  let baseLow = i32x4.add(weighPair(low04, EVEN_0), half);
  let baseHigh = i32x4.add(weighPair(high04, EVEN_0), half);
  let turnLow = weighPair(low26, EVEN_2);
  let turnHigh = weighPair(high26, EVEN_2);
  let evenLow = i32x4.add(baseLow, turnLow);
  let evenHigh = i32x4.add(baseHigh, turnHigh);
  let oddLow = weighFour(low13, low57, ODD_0);
  let oddHigh = weighFour(high13, high57, ODD_0);
  const row0 = descale(i32x4.add(evenLow, oddLow), i32x4.add(evenHigh, oddHigh), shift);
  const row7 = descale(i32x4.sub(evenLow, oddLow), i32x4.sub(evenHigh, oddHigh), shift);
  evenLow = i32x4.sub(baseLow, turnLow);
  evenHigh = i32x4.sub(baseHigh, turnHigh);
  oddLow = weighFour(low13, low57, ODD_3);
  oddHigh = weighFour(high13, high57, ODD_3);
  const row3 = descale(i32x4.add(evenLow, oddLow), i32x4.add(evenHigh, oddHigh), shift);
  const row4 = descale(i32x4.sub(evenLow, oddLow), i32x4.sub(evenHigh, oddHigh), shift);

  baseLow = i32x4.add(weighPair(low04, EVEN_4), half);
  baseHigh = i32x4.add(weighPair(high04, EVEN_4), half);
  turnLow = weighPair(low26, EVEN_6);
  turnHigh = weighPair(high26, EVEN_6);
  evenLow = i32x4.add(baseLow, turnLow);
  evenHigh = i32x4.add(baseHigh, turnHigh);
  oddLow = weighFour(low13, low57, ODD_1);
  oddHigh = weighFour(high13, high57, ODD_1);
  const row1 = descale(i32x4.add(evenLow, oddLow), i32x4.add(evenHigh, oddHigh), shift);
  const row6 = descale(i32x4.sub(evenLow, oddLow), i32x4.sub(evenHigh, oddHigh), shift);
  evenLow = i32x4.sub(baseLow, turnLow);
  evenHigh = i32x4.sub(baseHigh, turnHigh);
  oddLow = weighFour(low13, low57, ODD_2);
  oddHigh = weighFour(high13, high57, ODD_2);
  const row2 = descale(i32x4.add(evenLow, oddLow), i32x4.add(evenHigh, oddHigh), shift);
  const row5 = descale(i32x4.sub(evenLow, oddLow), i32x4.sub(evenHigh, oddHigh), shift);

  if (sink == TO_TRANSPOSED) {
    storeTransposed(to, row0, row1, row2, row3, row4, row5, row6, row7);
    return;
  }
  storeRows(to, stride, row0, row1, sink);
  storeRows(to + 2 * stride, stride, row2, row3, sink);
  storeRows(to + 4 * stride, stride, row4, row5, sink);
  storeRows(to + 6 * stride, stride, row6, row7, sink);
}

/** Gives 64 16-bit values in raster order, unclipped. */
export function inverseDct(coefficients: usize, values: usize): void {
  inversePass(coefficients, FIRST_SHIFT, HALFWAY, 16, TO_TRANSPOSED);
  inversePass(HALFWAY, SECOND_SHIFT, values, 16, TO_WORDS);
}

/** Replaces 8x8 samples. */
export function putInverseDct(coefficients: usize, samples: usize, stride: i32): void {
  inversePass(coefficients, FIRST_SHIFT, HALFWAY, 16, TO_TRANSPOSED);
  inversePass(HALFWAY, SECOND_SHIFT, samples, stride, TO_SAMPLES);
}

/** Adds to 8x8 samples. */
export function addInverseDct(coefficients: usize, samples: usize, stride: i32): void {
  inversePass(coefficients, FIRST_SHIFT, HALFWAY, 16, TO_TRANSPOSED);
  inversePass(HALFWAY, SECOND_SHIFT, samples, stride, ONTO_SAMPLES);
}

@inline
export function clearBlock(block: usize): void {
  const zero = i16x8.splat(0);
  v128.store(block, zero);
  v128.store(block, zero, 16);
  v128.store(block, zero, 32);
  v128.store(block, zero, 48);
  v128.store(block, zero, 64);
  v128.store(block, zero, 80);
  v128.store(block, zero, 96);
  v128.store(block, zero, 112);
}
