// Inter prediction samples (8.4.2.2).
import { chromaBytes, chromaStride, frame, lumaBytes, rows, stride } from './picture';

/** A copy of a reference area that reaches outside the frame, with the frame's edge samples repeated. */
const BORDERED_STRIDE = 32;
const BORDERED = memory.data(22 * BORDERED_STRIDE, 16);

function copyBordered(plane: usize, width: i32, height: i32, x: i32, y: i32, lines: i32): void {
  const start = max(0, min(width - 8, x));
  const step = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let half = 0; half < 2; half++) {
    const from = half ? max(0, min(width - 8, x + 16)) : start;
    const offset = i8x16.splat(<i8>max(-16, min(16, x + 16 * half - from)));
    const lanes = i8x16.min_s(
      i8x16.max_s(i8x16.add(step, offset), i8x16.splat(0)),
      i8x16.splat(<i8>min(15, width - 1 - from)),
    );
    for (let line = 0; line < lines; line++) {
      const samples = v128.load(plane + max(0, min(height - 1, y + line)) * width + from);
      v128.store(BORDERED + line * BORDERED_STRIDE + 16 * half, i8x16.swizzle(samples, lanes));
    }
  }
}

@inline
function eight(at: usize): v128 {
  return v128.load8x8_u(at);
}

/** (1, -5, 20, 20, -5, 1), unscaled. */
@inline
function sixTap(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128): v128 {
  return i16x8.add(
    i16x8.add(a, f),
    i16x8.mul(i16x8.sub(i16x8.shl(i16x8.add(c, d), 2), i16x8.add(b, e)), i16x8.splat(5)),
  );
}

@inline
function sixTapAcross(at: usize): v128 {
  return sixTap(eight(at - 2), eight(at - 1), eight(at), eight(at + 1), eight(at + 2), eight(at + 3));
}

@inline
function toSamples(sums: v128): v128 {
  const scaled = i16x8.shr_s(i16x8.add(sums, i16x8.splat(16)), 5);
  return i8x16.narrow_i16x8_u(scaled, scaled);
}

@inline
function put(to: usize, samples: v128, isNarrow: bool): void {
  if (isNarrow) v128.store32_lane(to, samples, 0);
  else v128.store64_lane(to, samples, 0);
}

// The three routines below each predict a strip, eight samples wide or four. A quarter-sample position is the mean of
// two whole- or half-sample positions: `other` is where the second lies, or 0.

function halfAcross(
  to: usize,
  from: usize,
  fromStride: i32,
  lines: i32,
  isNarrow: bool,
  other: usize,
  otherStride: i32,
): void {
  const toStride = stride;
  for (let line = 0; line < lines; line++, to += toStride, from += fromStride) {
    const samples = toSamples(sixTapAcross(from));
    put(to, other ? i8x16.avgr_u(samples, v128.load64_zero(other + line * otherStride)) : samples, isNarrow);
  }
}

function halfDown(
  to: usize,
  from: usize,
  fromStride: i32,
  lines: i32,
  isNarrow: bool,
  other: usize,
  otherStride: i32,
): void {
  const toStride = stride;
  let a = eight(from - 2 * fromStride);
  let b = eight(from - fromStride);
  let c = eight(from);
  let d = eight(from + fromStride);
  let e = eight(from + 2 * fromStride);
  from += 3 * fromStride;
  for (let line = 0; line < lines; line++, to += toStride, from += fromStride) {
    const f = eight(from);
    const samples = toSamples(sixTap(a, b, c, d, e, f));
    put(to, other ? i8x16.avgr_u(samples, v128.load64_zero(other + line * otherStride)) : samples, isNarrow);
    a = b;
    b = c;
    c = d;
    d = e;
    e = f;
  }
}

const ALONE = 0;
const WITH_LINE_ABOVE = 1;
const WITH_LINE_BELOW = 2;
const WITH_TARGET = 3;

function halfBothWays(to: usize, from: usize, fromStride: i32, lines: i32, isNarrow: bool, blend: i32): void {
  const toStride = stride;
  let a = sixTapAcross(from - 2 * fromStride);
  let b = sixTapAcross(from - fromStride);
  let c = sixTapAcross(from);
  let d = sixTapAcross(from + fromStride);
  let e = sixTapAcross(from + 2 * fromStride);
  from += 3 * fromStride;
  for (let line = 0; line < lines; line++, to += toStride, from += fromStride) {
    const f = sixTapAcross(from);
    const outer = i16x8.add(a, f);
    const middle = i16x8.add(b, e);
    const inner = i16x8.add(c, d);
    // (outer - 5 middle + 20 inner) / 16 in steps that floor alike and fit 16 bits; where one saturates, the sample
    // clips anyway.
    const quarter = i16x8.add_sat_s(i16x8.sub(i16x8.shr_s(i16x8.sub(outer, middle), 2), middle), inner);
    const scaled = i16x8.shr_s(i16x8.add(i16x8.add(i16x8.shr_s(quarter, 2), inner), i16x8.splat(32)), 6);
    let samples = i8x16.narrow_i16x8_u(scaled, scaled);
    if (blend == WITH_TARGET) samples = i8x16.avgr_u(samples, v128.load64_zero(to));
    else if (blend != ALONE) samples = i8x16.avgr_u(samples, toSamples(blend == WITH_LINE_ABOVE ? c : d));
    put(to, samples, isNarrow);
    a = b;
    b = c;
    c = d;
    d = e;
    e = f;
  }
}

function copyBlock(to: usize, toStride: i32, from: usize, fromStride: i32, width: i32, lines: i32): void {
  for (let line = 0; line < lines; line++, to += toStride, from += fromStride) {
    if (width == 16) v128.store(to, v128.load(from));
    else if (width == 8) store<u64>(to, load<u64>(from));
    else store<u32>(to, load<u32>(from));
  }
}

function predictLuma(reference: usize, left: i32, top: i32, width: i32, lines: i32, vectorX: i32, vectorY: i32): void {
  const x = left + (vectorX >> 2);
  const y = top + (vectorY >> 2);
  const fractionX = vectorX & 3;
  const fractionY = vectorY & 3;
  let to = frame + top * stride + left;
  let from = reference + y * stride + x;
  let fromStride = stride;
  if (x < 2 || y < 2 || x + width + 3 > stride || y + lines + 3 > 16 * rows) {
    copyBordered(reference, stride, 16 * rows, x - 2, y - 2, lines + 5);
    from = BORDERED + 2 * BORDERED_STRIDE + 2;
    fromStride = BORDERED_STRIDE;
  }
  if (!(fractionX | fractionY)) {
    copyBlock(to, stride, from, fromStride, width, lines);
    return;
  }
  const isNarrow = width == 4;
  for (let done = 0; done < width; done += 8, to += 8, from += 8) {
    const nearColumn = from + (fractionX >> 1);
    const nearLine = from + (fractionY >> 1) * fromStride;
    if (!fractionY) {
      halfAcross(to, from, fromStride, lines, isNarrow, fractionX & 1 ? nearColumn : 0, fromStride);
    } else if (!fractionX) {
      halfDown(to, from, fromStride, lines, isNarrow, fractionY & 1 ? nearLine : 0, fromStride);
    } else if (fractionX == 2) {
      const withLine = fractionY == 1 ? WITH_LINE_ABOVE : WITH_LINE_BELOW;
      halfBothWays(to, from, fromStride, lines, isNarrow, fractionY == 2 ? ALONE : withLine);
    } else {
      halfDown(to, nearColumn, fromStride, lines, isNarrow, 0, 0);
      if (fractionY == 2) halfBothWays(to, from, fromStride, lines, isNarrow, WITH_TARGET);
      else halfAcross(to, nearLine, fromStride, lines, isNarrow, to, stride);
    }
  }
}

function predictChroma(
  planeOffset: i32,
  reference: usize,
  left: i32,
  top: i32,
  width: i32,
  lines: i32,
  vectorX: i32,
  vectorY: i32,
): void {
  const x = left + (vectorX >> 3);
  const y = top + (vectorY >> 3);
  const fractionX = vectorX & 7;
  const fractionY = vectorY & 7;
  const toStride = chromaStride;
  let to = frame + planeOffset + top * toStride + left;
  let from = reference + planeOffset + y * toStride + x;
  let fromStride = toStride;
  if (x < 0 || y < 0 || x + width + 1 > toStride || y + lines + 1 > 8 * rows) {
    copyBordered(reference + planeOffset, toStride, 8 * rows, x, y, lines + 1);
    from = BORDERED;
    fromStride = BORDERED_STRIDE;
  }
  if (!(fractionX | fractionY) && width > 2) {
    copyBlock(to, toStride, from, fromStride, width, lines);
    return;
  }
  const nearX = i16x8.splat(<i16>(8 - fractionX));
  const farX = i16x8.splat(<i16>fractionX);
  const nearY = i16x8.splat(<i16>(8 - fractionY));
  const farY = i16x8.splat(<i16>fractionY);
  const rounding = i16x8.splat(32);
  let upper = i16x8.add(i16x8.mul(eight(from), nearX), i16x8.mul(eight(from + 1), farX));
  for (let line = 0; line < lines; line++, to += toStride) {
    from += fromStride;
    const lower = i16x8.add(i16x8.mul(eight(from), nearX), i16x8.mul(eight(from + 1), farX));
    const scaled = i16x8.shr_u(i16x8.add(i16x8.add(i16x8.mul(upper, nearY), i16x8.mul(lower, farY)), rounding), 6);
    const samples = i8x16.narrow_i16x8_u(scaled, scaled);
    if (width == 2) v128.store16_lane(to, samples, 0);
    else put(to, samples, width == 4);
    upper = lower;
  }
}

/** Predicts one partition of the current frame. Its place and size are in luma samples. */
export function predictPartition(reference: usize, left: i32, top: i32, width: i32, lines: i32, vector: i32): void {
  const vectorX = <i32>(<i16>vector);
  const vectorY = vector >> 16;
  predictLuma(reference, left, top, width, lines, vectorX, vectorY);
  predictChroma(lumaBytes, reference, left >> 1, top >> 1, width >> 1, lines >> 1, vectorX, vectorY);
  predictChroma(lumaBytes + chromaBytes, reference, left >> 1, top >> 1, width >> 1, lines >> 1, vectorX, vectorY);
}
