// The one edge-smoothing routine: the filter of H.264 8.7.2. It is H.264's in-loop filter, the optional deblocking of
// MPEG pictures, and the last stage of concealment, where only the concealed side of an edge may change.

/** Which sides of an edge may change: the one above or to the left (p), the other (q), or both. */
export const SIDE_BEFORE = 1;
export const SIDE_AFTER = 2;
export const BOTH_SIDES = SIDE_BEFORE | SIDE_AFTER;

/**
 * Boundary strengths travel as four bytes, one for each quarter of an edge. Strength 4 holds for a whole edge or none
 * of it.
 */
export const ALL_QUARTERS: u32 = 0x01010101;
export const STRONGEST: u32 = 4 * ALL_QUARTERS;
const MAX_INDEX = 51;

// Tables 8-16 and 8-17, from index 16: below it nothing is filtered.
const FIRST_INDEX = 16;
// prettier-ignore
const ALPHA = memory.data<u8>([
  4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36,
  40, 45, 50, 56, 63, 71, 80, 90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255,
]);
// prettier-ignore
const BETA = memory.data<u8>([
  2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9,
  10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18,
]);
/** tC0 for the strengths 0 to 3. */
// prettier-ignore
const CLIPPING = memory.data<u8>([
  0, 0, 0, 0,    0, 0, 0, 1,    0, 0, 0, 1,     0, 0, 0, 1,     0, 0, 0, 1,     0, 0, 1, 1,
  0, 0, 1, 1,    0, 1, 1, 1,    0, 1, 1, 1,     0, 1, 1, 1,     0, 1, 1, 1,     0, 1, 1, 2,
  0, 1, 1, 2,    0, 1, 1, 2,    0, 1, 1, 2,     0, 1, 2, 3,     0, 1, 2, 3,     0, 2, 2, 3,
  0, 2, 2, 4,    0, 2, 3, 4,    0, 2, 3, 4,     0, 3, 3, 5,     0, 3, 4, 6,     0, 3, 4, 6,
  0, 4, 5, 7,    0, 4, 5, 8,    0, 4, 6, 9,     0, 5, 7, 10,    0, 6, 8, 11,    0, 6, 8, 13,
  0, 7, 10, 14,  0, 8, 11, 16,  0, 9, 12, 18,   0, 10, 13, 20,  0, 11, 15, 23,  0, 13, 17, 25,
]);

/** The lines p3 to q3 of an edge that had to be gathered or turned. */
const LINE_BYTES = 16;
const LINES = memory.data(8 * LINE_BYTES, 16);
const LINE_Q0 = LINES + 4 * LINE_BYTES;

let alpha = 0;
let beta = 0;
let clipping = 0;
let sides = BOTH_SIDES;

/**
 * Sets the thresholds for the edges that follow, from indexA and indexB. False if they are too low to change anything.
 */
export function setThresholds(indexA: i32, indexB: i32): bool {
  if (min(indexA, indexB) < FIRST_INDEX) return false;
  const rowA = min(indexA, MAX_INDEX) - FIRST_INDEX;
  alpha = load<u8>(ALPHA + rowA);
  beta = load<u8>(BETA + min(indexB, MAX_INDEX) - FIRST_INDEX);
  clipping = load<i32>(CLIPPING + 4 * rowA);
  return true;
}

export function setSides(changeable: i32): void {
  sides = changeable;
}

@inline
function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

@inline
function isNear(a: v128, b: v128, bound: v128): v128 {
  return i8x16.eq(i8x16.sub_sat_u(distance(a, b), bound), i8x16.splat(0));
}

@inline
function floorMean(a: v128, b: v128): v128 {
  return i8x16.sub(i8x16.avgr_u(a, b), v128.and(v128.xor(a, b), i8x16.splat(1)));
}

/** (a + 2b + c + 2) >> 2, without widening. */
@inline
export function lowPass(a: v128, b: v128, c: v128): v128 {
  return i8x16.avgr_u(floorMean(a, c), b);
}

@inline
function low(bytes: v128): v128 {
  return i16x8.extend_low_i8x16_u(bytes);
}

@inline
function high(bytes: v128): v128 {
  return i16x8.extend_high_i8x16_u(bytes);
}

@inline
function step(p1: v128, p0: v128, q0: v128, q1: v128): v128 {
  return i16x8.shr_s(i16x8.add(i16x8.add(i16x8.shl(i16x8.sub(q0, p0), 2), i16x8.sub(p1, q1)), i16x8.splat(4)), 3);
}

@inline
function secondSample(s2: v128, s1: v128, middle: v128, limit: v128): v128 {
  return i8x16.min_u(i8x16.max_u(floorMean(s2, middle), i8x16.sub_sat_u(s1, limit)), i8x16.add_sat_u(s1, limit));
}

/**
 * 8.7.2.4 for the luma samples on one side. `outward` leads from the edge into that side; t0 and t1 lie across the
 * edge.
 */
@inline
function smoothSideStrongly(
  at: usize,
  outward: i32,
  t0: v128,
  t1: v128,
  active: v128,
  smallGap: v128,
  betaBound: v128,
): void {
  const s0 = v128.load(at);
  const s1 = v128.load(at + outward);
  const s2 = v128.load(at + 2 * outward);
  const s3 = v128.load(at + 3 * outward);
  const wide = v128.and(smallGap, isNear(s2, s0, betaBound));
  const two = i16x8.splat(2);
  const innerLow = i16x8.add(i16x8.add(low(s1), low(s0)), i16x8.add(low(t0), two));
  const innerHigh = i16x8.add(i16x8.add(high(s1), high(s0)), i16x8.add(high(t0), two));
  const sumLow = i16x8.add(innerLow, low(s2));
  const sumHigh = i16x8.add(innerHigh, high(s2));
  const first = i8x16.narrow_i16x8_u(
    i16x8.shr_u(i16x8.add(i16x8.add(sumLow, innerLow), low(t1)), 3),
    i16x8.shr_u(i16x8.add(i16x8.add(sumHigh, innerHigh), high(t1)), 3),
  );
  const second = i8x16.narrow_i16x8_u(i16x8.shr_u(sumLow, 2), i16x8.shr_u(sumHigh, 2));
  const third = i8x16.narrow_i16x8_u(
    i16x8.shr_u(i16x8.add(i16x8.add(sumLow, two), i16x8.shl(i16x8.add(low(s3), low(s2)), 1)), 3),
    i16x8.shr_u(i16x8.add(i16x8.add(sumHigh, two), i16x8.shl(i16x8.add(high(s3), high(s2)), 1)), 3),
  );
  v128.store(at, v128.bitselect(first, v128.bitselect(lowPass(s0, s1, t1), s0, active), wide));
  v128.store(at + outward, v128.bitselect(second, s1, wide));
  v128.store(at + 2 * outward, v128.bitselect(third, s2, wide));
}

/** Smooths sixteen samples across the edge above the line at `at`. False if none of them qualified. */
function smoothLines(at: usize, stride: i32, strengths: u32, isChroma: bool): bool {
  const p1 = v128.load(at - 2 * stride);
  const p0 = v128.load(at - stride);
  const q0 = v128.load(at);
  const q1 = v128.load(at + stride);
  const quarters = i32x4.splat(strengths);
  const strength = isChroma
    ? i8x16.shuffle(quarters, quarters, 0, 0, 1, 1, 2, 2, 3, 3, 0, 0, 1, 1, 2, 2, 3, 3)
    : i8x16.shuffle(quarters, quarters, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3);
  const zero = i8x16.splat(0);
  const betaBound = i8x16.splat(<i8>(beta - 1));
  const flat = v128.and(isNear(p1, p0, betaBound), isNear(q1, q0, betaBound));
  const active = v128.and(v128.and(flat, isNear(p0, q0, i8x16.splat(<i8>(alpha - 1)))), i8x16.gt_s(strength, zero));
  if (!v128.any_true(active)) return false;
  const before = (sides & SIDE_BEFORE) != 0;
  const after = (sides & SIDE_AFTER) != 0;

  if (strengths == STRONGEST) {
    if (isChroma) {
      if (before) v128.store(at - stride, v128.bitselect(lowPass(p0, p1, q1), p0, active));
      if (after) v128.store(at, v128.bitselect(lowPass(q0, q1, p1), q0, active));
      return true;
    }
    const smallGap = v128.and(active, isNear(p0, q0, i8x16.splat(<i8>((alpha >> 2) + 1))));
    if (before) smoothSideStrongly(at - stride, -stride, q0, q1, active, smallGap, betaBound);
    if (after) smoothSideStrongly(at, stride, p0, p1, active, smallGap, betaBound);
    return true;
  }

  const tc0 = v128.and(i8x16.swizzle(i32x4.splat(clipping), strength), active);
  // A true lane is -1, so subtracting a mask adds one.
  let tc = i8x16.sub(tc0, active);
  if (!isChroma) {
    const p2 = v128.load(at - 3 * stride);
    const q2 = v128.load(at + 2 * stride);
    const middle = i8x16.avgr_u(p0, q0);
    const flatP = v128.and(isNear(p2, p0, betaBound), active);
    const flatQ = v128.and(isNear(q2, q0, betaBound), active);
    if (before) v128.store(at - 2 * stride, secondSample(p2, p1, middle, v128.and(tc0, flatP)));
    if (after) v128.store(at + stride, secondSample(q2, q1, middle, v128.and(tc0, flatQ)));
    tc = i8x16.sub(i8x16.sub(tc0, flatP), flatQ);
  }
  const delta = i8x16.narrow_i16x8_s(
    step(low(p1), low(p0), low(q0), low(q1)),
    step(high(p1), high(p0), high(q0), high(q1)),
  );
  const rise = i8x16.min_u(i8x16.max_s(delta, zero), tc);
  const fall = i8x16.min_u(i8x16.max_s(i8x16.sub_sat_s(zero, delta), zero), tc);
  if (before) v128.store(at - stride, i8x16.sub_sat_u(i8x16.add_sat_u(p0, rise), fall));
  if (after) v128.store(at, i8x16.sub_sat_u(i8x16.add_sat_u(q0, fall), rise));
  return true;
}

@inline
function zip8(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

@inline
function zip8High(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

@inline
function zip16(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

@inline
function zip16High(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

@inline
function twoRows(at: usize, stride: i32): v128 {
  return zip8(v128.load64_zero(at), v128.load64_zero(at + stride));
}

@inline
function storeHalves(first: usize, second: usize, value: v128): void {
  v128.store64_lane(first, value, 0);
  v128.store64_lane(second, value, 1);
}

/** Turns the 8x8 samples at `from` about their diagonal. */
@inline
function turnSquare(to: usize, toStride: i32, from: usize, stride: i32): void {
  const a = twoRows(from, stride);
  const b = twoRows(from + 2 * stride, stride);
  const c = twoRows(from + 4 * stride, stride);
  const d = twoRows(from + 6 * stride, stride);
  const e = zip16(a, b);
  const f = zip16High(a, b);
  const g = zip16(c, d);
  const h = zip16High(c, d);
  storeHalves(to, to + toStride, i32x4.shuffle(e, g, 0, 4, 1, 5));
  storeHalves(to + 2 * toStride, to + 3 * toStride, i32x4.shuffle(e, g, 2, 6, 3, 7));
  storeHalves(to + 4 * toStride, to + 5 * toStride, i32x4.shuffle(f, h, 0, 4, 1, 5));
  storeHalves(to + 6 * toStride, to + 7 * toStride, i32x4.shuffle(f, h, 2, 6, 3, 7));
}

@inline
function storeLinePair(line: i32, upper: v128, lower: v128): void {
  v128.store(LINES + line * LINE_BYTES, i64x2.shuffle(upper, lower, 0, 2));
  v128.store(LINES + (line + 1) * LINE_BYTES, i64x2.shuffle(upper, lower, 1, 3));
}

/** Turns two squares of 8x8 samples into LINES, writing whole lines so that they can be read back without a stall. */
function gatherColumns(upper: usize, lower: usize, stride: i32): void {
  const a = twoRows(upper, stride);
  const b = twoRows(upper + 2 * stride, stride);
  const c = twoRows(upper + 4 * stride, stride);
  const d = twoRows(upper + 6 * stride, stride);
  const e = zip16(a, b);
  const f = zip16High(a, b);
  const g = zip16(c, d);
  const h = zip16High(c, d);
  const i = twoRows(lower, stride);
  const j = twoRows(lower + 2 * stride, stride);
  const k = twoRows(lower + 4 * stride, stride);
  const l = twoRows(lower + 6 * stride, stride);
  const m = zip16(i, j);
  const n = zip16High(i, j);
  const o = zip16(k, l);
  const p = zip16High(k, l);
  storeLinePair(0, i32x4.shuffle(e, g, 0, 4, 1, 5), i32x4.shuffle(m, o, 0, 4, 1, 5));
  storeLinePair(2, i32x4.shuffle(e, g, 2, 6, 3, 7), i32x4.shuffle(m, o, 2, 6, 3, 7));
  storeLinePair(4, i32x4.shuffle(f, h, 0, 4, 1, 5), i32x4.shuffle(n, p, 0, 4, 1, 5));
  storeLinePair(6, i32x4.shuffle(f, h, 2, 6, 3, 7), i32x4.shuffle(n, p, 2, 6, 3, 7));
}

@inline
function storeSamplePairs(at: usize, stride: i32, pairs: v128): void {
  v128.store16_lane(at, pairs, 0);
  v128.store16_lane(at + stride, pairs, 1);
  v128.store16_lane(at + 2 * stride, pairs, 2);
  v128.store16_lane(at + 3 * stride, pairs, 3);
  v128.store16_lane(at + 4 * stride, pairs, 4);
  v128.store16_lane(at + 5 * stride, pairs, 5);
  v128.store16_lane(at + 6 * stride, pairs, 6);
  v128.store16_lane(at + 7 * stride, pairs, 7);
}

/** Smooths the edge above the sixteen luma samples at `at`. */
export function smoothLumaAbove(at: usize, stride: i32, strengths: u32): void {
  smoothLines(at, stride, strengths, false);
}

/** Smooths the edge to the left of the sixteen luma lines that start at `at`. */
export function smoothLumaLeft(at: usize, stride: i32, strengths: u32): void {
  const upper = at - 4;
  const lower = upper + 8 * stride;
  gatherColumns(upper, lower, stride);
  if (!smoothLines(LINE_Q0, LINE_BYTES, strengths, false)) return;
  turnSquare(upper, stride, LINES, LINE_BYTES);
  turnSquare(lower, stride, LINES + 8, LINE_BYTES);
}

/** Smooths the edge above eight samples of each chroma plane. */
export function smoothChromaAbove(cb: usize, cr: usize, stride: i32, strengths: u32): void {
  for (let line = -2; line < 2; line++) {
    v128.store(
      LINE_Q0 + line * LINE_BYTES,
      v128.load64_lane(cr + line * stride, v128.load64_zero(cb + line * stride), 1),
    );
  }
  if (!smoothLines(LINE_Q0, LINE_BYTES, strengths, true)) return;
  storeHalves(cb - stride, cr - stride, v128.load(LINE_Q0 - LINE_BYTES));
  storeHalves(cb, cr, v128.load(LINE_Q0));
}

/** Smooths the edge to the left of eight lines of each chroma plane. */
export function smoothChromaLeft(cb: usize, cr: usize, stride: i32, strengths: u32): void {
  gatherColumns(cb - 4, cr - 4, stride);
  if (!smoothLines(LINE_Q0, LINE_BYTES, strengths, true)) return;
  const p0 = v128.load(LINE_Q0 - LINE_BYTES);
  const q0 = v128.load(LINE_Q0);
  storeSamplePairs(cb - 1, stride, zip8(p0, q0));
  storeSamplePairs(cr - 1, stride, zip8High(p0, q0));
}
