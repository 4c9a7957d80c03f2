// Lines of a frame at any position. A line is sixteen luma samples, or eight of Cb and eight of Cr.
import { clamp } from '../bytes';
import { sumOfLanes32 } from '../lanes';
import { canvas, xOf, yOf } from './canvas';

export const LINE_BYTES = 16;
const MOST_LINES = 18;
/** Horizontally filtered lines, as words. */
const FILTERED = memory.data((MOST_LINES + 3) * 32, 16);
/** Four taps that sum to 16, for each quarter position: cubic, and a little soft, as the motion is uncertain. */
const TAPS = memory.data<i16>([0, 16, 0, 0, -1, 14, 3, 0, -1, 9, 9, -1, 0, 3, 14, -1]);

/** The sixteen samples from `x` on, with the line's end samples repeated beyond it. */
@inline
function loadClamped(line: usize, x: i32, width: i32): v128 {
  if (x >= 0 && x <= width - 16) return v128.load(line + x);
  const from = clamp(x, 0, width - 1);
  const lanes = i8x16.add(
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    i8x16.splat(<i8>clamp(x - from, -16, 16)),
  );
  const last = i8x16.splat(<i8>min(15, width - 1 - from));
  return i8x16.swizzle(v128.load(line + from), i8x16.min_s(i8x16.max_s(lanes, i8x16.splat(0)), last));
}

@inline
export function loadLine(plane: usize, x: i32, y: i32, isChroma: bool): v128 {
  const line = plane + clamp(y, 0, canvas.lines(isChroma) - 1) * canvas.stride(isChroma);
  const width = canvas.width(isChroma);
  const first = loadClamped(line, x, width);
  return isChroma ? i64x2.shuffle(first, loadClamped(line + canvas.cbToCr, x, width), 0, 2) : first;
}

@inline
export function storeLine(at: usize, samples: v128, isChroma: bool): void {
  if (isChroma) {
    v128.store64_lane(at, samples, 0);
    v128.store64_lane(at + canvas.cbToCr, samples, 1);
  } else {
    v128.store(at, samples);
  }
}

@inline
function sampleLines(to: usize, plane: usize, x: i32, y: i32, count: i32, dx: i32, dy: i32, isChroma: bool): void {
  x += dx >> 2;
  y += dy >> 2;
  if (!((dx | dy) & 3)) {
    for (let n = 0; n < count; n++) v128.store(to + n * LINE_BYTES, loadLine(plane, x, y + n, isChroma));
    return;
  }
  for (let n = 0; n < count + 3; n++) {
    let low = i16x8.splat(0);
    let high = low;
    for (let tap = dx & 3 ? 0 : 1, end = dx & 3 ? 4 : 2; tap < end; tap++) {
      const samples = loadLine(plane, x + tap - 1, y + n - 1, isChroma);
      const weight = v128.load16_splat(TAPS + 8 * (dx & 3) + 2 * tap);
      low = i16x8.add(low, i16x8.mul(i16x8.extend_low_i8x16_u(samples), weight));
      high = i16x8.add(high, i16x8.mul(i16x8.extend_high_i8x16_u(samples), weight));
    }
    v128.store(FILTERED + 32 * n, i16x8.shr_s(low, 2));
    v128.store(FILTERED + 32 * n, i16x8.shr_s(high, 2), 16);
  }
  for (let n = 0; n < count; n++) {
    let low = i16x8.splat(32);
    let high = low;
    for (let tap = 0; tap < 4; tap++) {
      const weight = v128.load16_splat(TAPS + 8 * (dy & 3) + 2 * tap);
      low = i16x8.add(low, i16x8.mul(v128.load(FILTERED + 32 * (n + tap)), weight));
      high = i16x8.add(high, i16x8.mul(v128.load(FILTERED + 32 * (n + tap), 16), weight));
    }
    v128.store(to + n * LINE_BYTES, i8x16.narrow_i16x8_u(i16x8.shr_s(low, 6), i16x8.shr_s(high, 6)));
  }
}

/** Copies up to 18 lines from (x, y) of a plane, displaced by a luma vector in quarter samples. */
export function sample(to: usize, plane: usize, x: i32, y: i32, count: i32, vector: i32, isChroma: bool): void {
  if (isChroma) {
    sampleLines(to, plane, x, y, count, xOf(vector) / 2, canvas.chroma422 ? yOf(vector) : yOf(vector) / 2, true);
  } else sampleLines(to, plane, x, y, count, xOf(vector), yOf(vector), false);
}

/** The mean squared difference between two runs of lines. */
export function meanSquaredError(a: usize, strideA: i32, b: usize, strideB: i32, count: i32): f32 {
  let sums = i32x4.splat(0);
  for (let n = 0; n < count; n++) {
    const first = v128.load(a + n * strideA);
    const second = v128.load(b + n * strideB);
    const difference = v128.or(i8x16.sub_sat_u(first, second), i8x16.sub_sat_u(second, first));
    const low = i16x8.extend_low_i8x16_u(difference);
    const high = i16x8.extend_high_i8x16_u(difference);
    sums = i32x4.add(sums, i32x4.add(i32x4.dot_i16x8_s(low, low), i32x4.dot_i16x8_s(high, high)));
  }
  return f32(sumOfLanes32(sums)) / 16 / f32(count);
}
