// Copies areas of a reference at half-sample positions (H.262 7.6.4). `right` is 1 for a horizontal half and `down` is
// the stride for a vertical one; otherwise each is 0.
import { loadTwoRows } from '../../common/distortion';

/** Sixteen luma samples, or eight of Cb and the eight of Cr that lie `pairGap` further on. */
@inline
function loadLine(at: usize, pairGap: i32, chroma: bool): v128 {
  return chroma ? loadTwoRows(at, at + pairGap) : v128.load(at);
}

@inline
function storeLine(at: usize, line: v128, pairGap: i32, chroma: bool, average: bool): void {
  if (average) line = i8x16.avgr_u(line, loadLine(at, pairGap, chroma));
  if (chroma) {
    v128.store64_lane(at, line, 0);
    v128.store64_lane(at + pairGap, line, 1);
  } else {
    v128.store(at, line);
  }
}

/** (a + b + c + d + 2) >> 2, from the rounded means of two pairs and the exclusive-or of each pair. */
@inline
function meanOfFour(upper: v128, upperOdd: v128, lower: v128, lowerOdd: v128, ones: v128): v128 {
  const roundedTwice = v128.and(v128.and(v128.or(upperOdd, lowerOdd), v128.xor(upper, lower)), ones);
  return i8x16.sub(i8x16.avgr_u(upper, lower), roundedTwice);
}

@inline
function meanOfTwo(from: usize, neighbour: i32, gap: i32, chroma: bool): v128 {
  return i8x16.avgr_u(loadLine(from, gap, chroma), loadLine(from + neighbour, gap, chroma));
}

@inline
function copyArea(
  to: usize,
  from: usize,
  stride: i32,
  lines: i32,
  right: i32,
  down: i32,
  gap: i32,
  chroma: bool,
  average: bool,
): void {
  const end = to + lines * stride;
  if (!right || !down) {
    // A whole-sample position averages each line with itself, which is cheaper than a mispredicted branch.
    const neighbour = right + down;
    do {
      storeLine(to, meanOfTwo(from, neighbour, gap, chroma), gap, chroma, average);
      from += stride;
      to += stride;
      storeLine(to, meanOfTwo(from, neighbour, gap, chroma), gap, chroma, average);
      from += stride;
      to += stride;
    } while (to < end);
    return;
  }
  const ones = i8x16.splat(1);
  let upper = i8x16.avgr_u(loadLine(from, gap, chroma), loadLine(from + 1, gap, chroma));
  let upperOdd = v128.xor(loadLine(from, gap, chroma), loadLine(from + 1, gap, chroma));
  do {
    from += stride;
    const left = loadLine(from, gap, chroma);
    const next = loadLine(from + 1, gap, chroma);
    const lower = i8x16.avgr_u(left, next);
    const lowerOdd = v128.xor(left, next);
    storeLine(to, meanOfFour(upper, upperOdd, lower, lowerOdd, ones), gap, chroma, average);
    upper = lower;
    upperOdd = lowerOdd;
    to += stride;
  } while (to < end);
}

/** With `average`, the result is averaged with what is there. */
@inline
export function copyLuma(to: usize, from: usize, stride: i32, lines: i32, right: i32, down: i32, average: bool): void {
  if (average) copyArea(to, from, stride, lines, right, down, 0, false, true);
  else copyArea(to, from, stride, lines, right, down, 0, false, false);
}

@inline
export function copyChroma(
  to: usize,
  from: usize,
  stride: i32,
  lines: i32,
  right: i32,
  down: i32,
  cbToCr: i32,
  average: bool,
): void {
  if (average) copyArea(to, from, stride, lines, right, down, cbToCr, true, true);
  else copyArea(to, from, stride, lines, right, down, cbToCr, true, false);
}
