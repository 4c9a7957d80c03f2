// Scaling and inverse transforms (8.5). A block's levels are sixteen words, stored by columns, and are cleared once
// used.

const NORM_ADJUST = memory.data<u8>([10, 13, 16, 11, 14, 18, 13, 16, 20, 14, 18, 23, 16, 20, 25, 18, 23, 29]);
/** For each QP, the factors of a block's first two columns; the other two repeat them. */
const SCALES = memory.data(52 * 16, 16);

export function initialiseScales(): void {
  for (let qp = 0; qp <= 51; qp++) {
    for (let n = 0; n < 8; n++) {
      const oddCoordinates = (n & 1) + (n >> 2);
      store<i16>(SCALES + 16 * qp + 2 * n, (<i32>load<u8>(NORM_ADJUST + 3 * (qp % 6) + oddCoordinates)) << (qp / 6));
    }
  }
}

@inline
function dcScale(qp: i32): i32 {
  return load<i16>(SCALES + 16 * qp);
}

@inline
function addTwoLines(at: usize, second: usize, residual: v128): void {
  const sum = i16x8.add(i16x8.extend_low_i8x16_u(v128.load32_lane(second, v128.load32_zero(at), 1)), residual);
  const samples = i8x16.narrow_i16x8_u(sum, sum);
  v128.store32_lane(at, samples, 0);
  v128.store32_lane(second, samples, 1);
}

@inline
function upperHalf(words: v128): v128 {
  return i64x2.shuffle(words, words, 1, 1);
}

/** Adds a block's residual to its prediction. `dc` is a scaled DC coefficient that was coded apart, or 0. */
export function addBlock(at: usize, stride: i32, levels: usize, qp: i32, dc: i32): void {
  const scales = v128.load(SCALES + 16 * qp);
  let first = i16x8.add(i16x8.mul(v128.load(levels), scales), i16x8.replace_lane(i16x8.splat(0), 0, <i16>(dc + 32)));
  let second = i16x8.mul(v128.load(levels, 16), scales);
  v128.store(levels, i16x8.splat(0));
  v128.store(levels, i16x8.splat(0), 16);

  let one = upperHalf(first);
  let three = upperHalf(second);
  let even = i16x8.shuffle(i16x8.add(first, second), i16x8.sub(first, second), 0, 8, 1, 9, 2, 10, 3, 11);
  const oddSum = i16x8.add(one, i16x8.shr_s(three, 1));
  const oddGap = i16x8.sub(i16x8.shr_s(one, 1), three);
  let odd = i16x8.shuffle(oddSum, oddGap, 0, 8, 1, 9, 2, 10, 3, 11);
  const leftPairs = i16x8.add(even, odd);
  const rightPairs = i16x8.sub(even, odd);
  first = i16x8.shuffle(leftPairs, rightPairs, 0, 1, 9, 8, 2, 3, 11, 10);
  second = i16x8.shuffle(leftPairs, rightPairs, 4, 5, 13, 12, 6, 7, 15, 14);

  one = upperHalf(first);
  three = upperHalf(second);
  even = i64x2.shuffle(i16x8.add(first, second), i16x8.sub(first, second), 0, 2);
  odd = i64x2.shuffle(i16x8.add(one, i16x8.shr_s(three, 1)), i16x8.sub(i16x8.shr_s(one, 1), three), 0, 2);
  addTwoLines(at, at + stride, i16x8.shr_s(i16x8.add(even, odd), 6));
  addTwoLines(at + 3 * stride, at + 2 * stride, i16x8.shr_s(i16x8.sub(even, odd), 6));
}

/** Adds the residual of a block that has nothing but a scaled DC coefficient. */
export function addFlatBlock(at: usize, stride: i32, dc: i32): void {
  const residual = i16x8.splat(<i16>((dc + 32) >> 6));
  addTwoLines(at, at + stride, residual);
  addTwoLines(at + 2 * stride, at + 3 * stride, residual);
}

@inline
function hadamard(at: usize, step: i32): void {
  const a: i32 = load<i16>(at);
  const b: i32 = load<i16>(at + step);
  const c: i32 = load<i16>(at + 2 * step);
  const d: i32 = load<i16>(at + 3 * step);
  store<i16>(at, a + b + c + d);
  store<i16>(at + step, a + b - c - d);
  store<i16>(at + 2 * step, a - b - c + d);
  store<i16>(at + 3 * step, a - b + c - d);
}

/** 8.5.10, in place. */
export function transformLumaDc(levels: usize, qp: i32): void {
  for (let n = 0; n < 4; n++) hadamard(levels + 8 * n, 2);
  for (let n = 0; n < 4; n++) hadamard(levels + 2 * n, 8);
  for (let at = levels; at < levels + 32; at += 2) store<i16>(at, (<i32>load<i16>(at) * dcScale(qp) + 2) >> 2);
}

/** 8.5.11, in place. */
export function transformChromaDc(levels: usize, qp: i32): void {
  const a: i32 = load<i16>(levels);
  const b: i32 = load<i16>(levels, 2);
  const c: i32 = load<i16>(levels, 4);
  const d: i32 = load<i16>(levels, 6);
  const scale = dcScale(qp);
  store<i16>(levels, ((a + b + c + d) * scale) >> 1);
  store<i16>(levels, ((a - b + c - d) * scale) >> 1, 2);
  store<i16>(levels, ((a + b - c - d) * scale) >> 1, 4);
  store<i16>(levels, ((a - b - c + d) * scale) >> 1, 6);
}
