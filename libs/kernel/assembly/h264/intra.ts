// Intra prediction (8.3). Each routine gives false if its mode needs a neighbour that is not there, which only damage
// causes.
import { lowPass } from '../common/smoothing';
import { ABOVE, ABOVE_LEFT, ABOVE_RIGHT, LEFT } from './neighbours';

export const DC_4X4 = 2;
const CORNER = LEFT | ABOVE | ABOVE_LEFT;
const NEEDS_4X4 = memory.data<i32>([ABOVE, LEFT, 0, ABOVE, CORNER, CORNER, CORNER, ABOVE, LEFT]);

// A 4x4 block's border lies in one vector: lanes 1-4 run up its left side, 5 is the corner, 6-13 run along its top, and
// the ends are repeated. Every directional sample is one lane of that vector, of its two-tap mean or of its three-tap
// mean.
const TWO_TAP = 16;
const THREE_TAP = 32;
const LANES_4X4 = memory.data(9 * 16, 16);

/** 8.3.1.2.1 to 8.3.1.2.9. */
function laneOf(mode: i32, x: i32, y: i32): i32 {
  switch (mode) {
    case 0:
      return 6 + x;
    case 1:
      return 4 - y;
    case 3:
      return THREE_TAP + 7 + x + y;
    case 4:
      return THREE_TAP + 5 + x - y;
    case 5:
      return 2 * x - y < -1 ? THREE_TAP + 6 - y : (y & 1 ? THREE_TAP : TWO_TAP) + 5 + x - (y >> 1);
    case 6:
      return 2 * y - x < -1 ? THREE_TAP + 4 + x : (x & 1 ? THREE_TAP + 5 : TWO_TAP + 4) - y + (x >> 1);
    case 7:
      return (y & 1 ? THREE_TAP + 7 : TWO_TAP + 6) + x + (y >> 1);
    default:
      return x + 2 * y > 5 ? 1 : (x & 1 ? THREE_TAP : TWO_TAP) + 3 - y - (x >> 1);
  }
}

export function initialiseIntra(): void {
  for (let n = 0; n < 9 * 16; n++) store<u8>(LANES_4X4 + n, laneOf(n >> 4, n & 3, (n >> 2) & 3));
}

@inline
function sumAlong(at: usize, step: i32, count: i32): i32 {
  let sum = 0;
  for (let n = 0; n < count; n++) sum += load<u8>(at + n * step);
  return sum;
}

/** The mean of the 2^log2Count samples at `top` and of those down from `side`, as far as they are available. */
function meanOf(top: usize, side: usize, stride: i32, log2Count: i32, available: i32): i32 {
  const count = 1 << log2Count;
  let sum = 0;
  let shift = log2Count - 1;
  if (available & ABOVE) {
    sum += sumAlong(top, 1, count);
    shift++;
  }
  if (available & LEFT) {
    sum += sumAlong(side, stride, count);
    shift++;
  }
  return shift < log2Count ? 128 : (sum + (1 << (shift - 1))) >> shift;
}

export function predict4x4(at: usize, stride: i32, mode: i32, available: i32): bool {
  if (load<i32>(NEEDS_4X4 + 4 * mode) & ~available) return false;
  let samples: v128;
  if (mode == DC_4X4) {
    samples = i8x16.splat(<i8>meanOf(at - stride, at - 1, stride, 2, available));
  } else {
    let border = v128.load(at - stride - 6);
    border = v128.load8_lane(at - 1, border, 4);
    border = v128.load8_lane(at + stride - 1, border, 3);
    border = v128.load8_lane(at + 2 * stride - 1, border, 2);
    border = v128.load8_lane(at + 3 * stride - 1, border, 1);
    border =
      available & ABOVE_RIGHT
        ? i8x16.shuffle(border, border, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 13, 13)
        : i8x16.shuffle(border, border, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 9, 9, 9, 9);
    const next = i8x16.shuffle(border, border, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0);
    const previous = i8x16.shuffle(border, border, 15, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14);
    const lanes = v128.load(LANES_4X4 + 16 * mode);
    samples = v128.or(
      v128.or(
        i8x16.swizzle(border, lanes),
        i8x16.swizzle(i8x16.avgr_u(border, next), i8x16.sub(lanes, i8x16.splat(<i8>TWO_TAP))),
      ),
      i8x16.swizzle(lowPass(previous, border, next), i8x16.sub(lanes, i8x16.splat(<i8>THREE_TAP))),
    );
  }
  v128.store32_lane(at, samples, 0);
  v128.store32_lane(at + stride, samples, 1);
  v128.store32_lane(at + 2 * stride, samples, 2);
  v128.store32_lane(at + 3 * stride, samples, 3);
  return true;
}

@inline
function storeLine(at: usize, size: i32, samples: v128): void {
  if (size == 16) v128.store(at, samples);
  else v128.store64_lane(at, samples, 0);
}

function predictVertically(at: usize, stride: i32, size: i32, available: i32): bool {
  const top = v128.load(at - stride);
  for (let y = 0; y < size; y++) storeLine(at + y * stride, size, top);
  return (available & ABOVE) != 0;
}

function predictHorizontally(at: usize, stride: i32, size: i32, available: i32): bool {
  for (let y = 0; y < size; y++) storeLine(at + y * stride, size, v128.load8_splat(at + y * stride - 1));
  return (available & LEFT) != 0;
}

/** 8.3.3.4 and 8.3.4.4. */
function predictPlane(at: usize, stride: i32, size: i32, available: i32): bool {
  const centre = (size >> 1) - 1;
  const top = at - stride;
  const side = at - 1;
  let across = 0;
  let down = 0;
  for (let n = 1; n <= centre + 1; n++) {
    across += n * (<i32>load<u8>(top + centre + n) - <i32>load<u8>(top + centre - n));
    down += n * (<i32>load<u8>(side + (centre + n) * stride) - <i32>load<u8>(side + (centre - n) * stride));
  }
  const gain = size == 16 ? 5 : 34;
  const b = (gain * across + 32) >> 6;
  const c = (gain * down + 32) >> 6;
  const a = 16 * (<i32>load<u8>(top + size - 1) + <i32>load<u8>(side + (size - 1) * stride));
  let line = i16x8.add(
    i16x8.splat(<i16>(a + 16 - centre * (b + c))),
    i16x8.mul(i16x8.splat(<i16>b), i16x8(0, 1, 2, 3, 4, 5, 6, 7)),
  );
  for (let y = 0; y < size; y++) {
    const rightHalf = i16x8.add(line, i16x8.splat(<i16>(8 * b)));
    storeLine(at + y * stride, size, i8x16.narrow_i16x8_u(i16x8.shr_s(line, 5), i16x8.shr_s(rightHalf, 5)));
    line = i16x8.add(line, i16x8.splat(<i16>c));
  }
  return (available & CORNER) == CORNER;
}

export function predict16x16(at: usize, stride: i32, mode: i32, available: i32): bool {
  if (mode == 0) return predictVertically(at, stride, 16, available);
  if (mode == 1) return predictHorizontally(at, stride, 16, available);
  if (mode == 3) return predictPlane(at, stride, 16, available);
  const mean = i8x16.splat(<i8>meanOf(at - stride, at - 1, stride, 4, available));
  for (let y = 0; y < 16; y++) v128.store(at + y * stride, mean);
  return true;
}

export function predictChroma(at: usize, stride: i32, mode: i32, available: i32): bool {
  if (mode == 1) return predictHorizontally(at, stride, 8, available);
  if (mode == 2) return predictVertically(at, stride, 8, available);
  if (mode == 3) return predictPlane(at, stride, 8, available);
  for (let block = 0; block < 4; block++) {
    const x = 4 * (block & 1);
    const y = 2 * (block & 2);
    // 8.3.4.1-3: a block off the diagonal uses only the border that it touches, if it can.
    const touched = x == y ? 0 : available & (x ? ABOVE : LEFT);
    const mean = meanOf(at - stride + x, at + y * stride - 1, stride, 2, touched ? touched : available);
    for (let line = y; line < y + 4; line++) store<u32>(at + line * stride + x, <u32>mean * 0x01010101);
  }
  return true;
}
