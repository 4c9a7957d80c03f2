// Separable scaling by a table of filters. For each output sample or line the table holds the place of the first input
// (i32), and then `taps` weights (i16) that sum to 1 << 14. `taps` is a multiple of 8.
import { interleaveHigh16, interleaveLow16, sumOfLanes32 } from '../common/lanes';
import { storeNarrowed } from './blend';

const WEIGHT_BITS = 14;
const HALF = 1 << (WEIGHT_BITS - 1);
const WEIGHTS_OFFSET = 4;

/** Changes the width of `lines` lines. */
export function resampleRows(
  to: usize,
  toStride: i32,
  width: i32,
  from: usize,
  fromStride: i32,
  lines: i32,
  table: usize,
  taps: i32,
): void {
  for (let line = 0; line < lines; line++) {
    const input = from + line * fromStride;
    const output = to + line * toStride;
    let filter = table;
    for (let x = 0; x < width; x++, filter += WEIGHTS_OFFSET + 2 * taps) {
      const first = input + load<i32>(filter);
      let sums = i32x4.splat(0);
      for (let tap = 0; tap < taps; tap += 8) {
        sums = i32x4.add(
          sums,
          i32x4.dot_i16x8_s(v128.load8x8_u(first + tap), v128.load(filter + 2 * tap, WEIGHTS_OFFSET)),
        );
      }
      store<u8>(output + x, min(max((sumOfLanes32(sums) + HALF) >> WEIGHT_BITS, 0), 255));
    }
  }
}

/** Makes `lines` lines. A filter's inputs are `lineStep` lines apart: 2 keeps it within one field. */
export function resampleColumns(
  to: usize,
  toStride: i32,
  lines: i32,
  from: usize,
  width: i32,
  lineStep: i32,
  table: usize,
  taps: i32,
): void {
  const step = lineStep * width;
  for (let line = 0; line < lines; line++) {
    const filter = table + line * (WEIGHTS_OFFSET + 2 * taps);
    const first = from + load<i32>(filter) * width;
    for (let x = 0; x < width; x += 8) {
      let low = i32x4.splat(HALF);
      let high = low;
      for (let tap = 0; tap < taps; tap += 2) {
        const pair = load<i32>(filter + 2 * tap, WEIGHTS_OFFSET);
        if (!pair) continue;
        const upper = v128.load8x8_u(first + tap * step + x);
        const lower = v128.load8x8_u(first + (tap + 1) * step + x);
        low = i32x4.add(low, i32x4.dot_i16x8_s(interleaveLow16(upper, lower), i32x4.splat(pair)));
        high = i32x4.add(high, i32x4.dot_i16x8_s(interleaveHigh16(upper, lower), i32x4.splat(pair)));
      }
      const samples = i16x8.narrow_i32x4_s(i32x4.shr_s(low, WEIGHT_BITS), i32x4.shr_s(high, WEIGHT_BITS));
      storeNarrowed(to + line * toStride + x, samples, width - x);
    }
  }
}
