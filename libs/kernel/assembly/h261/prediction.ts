// Motion compensation and the loop filter.
import { blockOffset, BLOCKS, strideOf } from './layout';

/** Filters a row that has been filtered vertically. At a block's edge the taps are 0, 1, 0. */
@inline
function storeFiltered(target: usize, row: v128): void {
  const before = i16x8.shuffle(row, row, 0, 0, 1, 2, 3, 4, 5, 7);
  const after = i16x8.shuffle(row, row, 0, 2, 3, 4, 5, 6, 7, 7);
  const sum = i16x8.add(i16x8.add(before, after), i16x8.add(row, row));
  const samples = i16x8.shr_u(i16x8.add(sum, i16x8.splat(8)), 4);
  v128.store64_lane(target, i8x16.narrow_i16x8_u(samples, samples), 0);
}

/** 3.2.3: taps of 1/4, 1/2, 1/4 each way within an 8x8 block, rounded once. */
export function filterBlock(source: usize, target: usize, stride: i32): void {
  let above = v128.load8x8_u(source);
  let row = v128.load8x8_u(source + stride);
  storeFiltered(target, i16x8.shl(above, 2));
  for (let y = 1; y < 7; y++) {
    const below = v128.load8x8_u(source + (y + 1) * stride);
    storeFiltered(target + y * stride, i16x8.add(i16x8.add(above, below), i16x8.add(row, row)));
    above = row;
    row = below;
  }
  storeFiltered(target + 7 * stride, i16x8.shl(row, 2));
}

/** Predicts the macroblock in hand, in its place in `frame`. */
export function predictMacroblock(reference: usize, frame: usize, x: i32, y: i32, filtered: bool): void {
  for (let block = 0; block < BLOCKS; block++) {
    const stride = strideOf(block);
    const offset = blockOffset(block);
    // 3.2.2: chroma takes half the vector, truncated towards zero.
    const source = reference + offset + (block < 4 ? y * stride + x : (y / 2) * stride + x / 2);
    if (filtered) filterBlock(source, frame + offset, stride);
    else for (let at = 0; at < 8 * stride; at += stride) store<u64>(frame + offset + at, load<u64>(source + at));
  }
}
