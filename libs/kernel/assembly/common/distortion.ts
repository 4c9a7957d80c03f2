// How far apart two areas of samples are. WebAssembly has no SAD instruction.
import { sumOfLanes16, sumOfLanes32 } from './lanes';

@inline
export function absoluteDifference(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** Adds sixteen bytes, in pairs, to eight 16-bit sums. */
@inline
export function addBytes(sums: v128, bytes: v128): v128 {
  return i16x8.add(sums, i16x8.extadd_pairwise_i8x16_u(bytes));
}

/** The sum of absolute differences over 16 columns and an even number of rows, at most 128. */
export function sad16(a: usize, strideA: i32, b: usize, strideB: i32, rows: i32): i32 {
  let sums = i16x8.splat(0);
  for (; rows > 0; rows -= 2) {
    sums = addBytes(sums, absoluteDifference(v128.load(a), v128.load(b)));
    sums = addBytes(sums, absoluteDifference(v128.load(a + strideA), v128.load(b + strideB)));
    a += 2 * strideA;
    b += 2 * strideB;
  }
  return sumOfLanes16(sums);
}

/** Two rows of eight samples, in one vector. */
@inline
export function loadTwoRows(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** The sum of absolute differences over 8 columns and an even number of rows. */
export function sad8(a: usize, strideA: i32, b: usize, strideB: i32, rows: i32): i32 {
  let sums = i16x8.splat(0);
  for (; rows > 0; rows -= 2) {
    sums = addBytes(sums, absoluteDifference(loadTwoRows(a, a + strideA), loadTwoRows(b, b + strideB)));
    a += 2 * strideA;
    b += 2 * strideB;
  }
  return sumOfLanes16(sums);
}

@inline
function squaredRow(a: usize, b: usize): v128 {
  const difference = i16x8.sub(v128.load8x8_u(a), v128.load8x8_u(b));
  return i32x4.dot_i16x8_s(difference, difference);
}

/** The sum of squared differences over an 8x8 block. */
export function squaredError8x8(a: usize, b: usize, stride: i32): i32 {
  let sums = i32x4.splat(0);
  for (let at = 0; at < 8 * stride; at += 2 * stride) {
    sums = i32x4.add(sums, i32x4.add(squaredRow(a + at, b + at), squaredRow(a + at + stride, b + at + stride)));
  }
  return sumOfLanes32(sums);
}
