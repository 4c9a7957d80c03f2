// Which of a picture's coded samples are in the baseband, and the counts that the MOLE's writer and reader keep.
import { squaredError8x8 } from '../../common/distortion';
import { blockOffset, blockStride, cbOffset, lumaOffset } from '../picture/geometry';
import { FRAME_PICTURE, picture } from '../picture/picture';

@unmanaged
class Tallies {
  levels: i32;
  corrections: i32;
  /** Levels of blocks that reach outside the picture, which no samples can give. */
  hiddenLevels: i32;
}

export const tallies = changetype<Tallies>(memory.data(offsetof<Tallies>(), 16));

export function talliesAddress(): usize {
  return changetype<usize>(tallies);
}

let visibleWidth = 0;
let visibleHeight = 0;

export function selectVisible(width: i32, height: i32): void {
  visibleWidth = width;
  visibleHeight = height;
}

@inline
export function isCutByEdge(column: i32, row: i32): bool {
  return (column + 1) * 16 > visibleWidth || (row + 1) * (picture.structure == FRAME_PICTURE ? 16 : 32) > visibleHeight;
}

/** A 4:2:0 chroma line counts only if both of the 4:2:2 lines made from it are there. */
function isVisible(offset: i32): bool {
  if (offset < picture.cbOffset) {
    return offset % picture.stride < visibleWidth && offset / picture.stride < visibleHeight;
  }
  offset -= offset < picture.crOffset ? picture.cbOffset : picture.crOffset;
  const stride = picture.stride >> 1;
  return (
    offset % stride < (visibleWidth + 1) >> 1 &&
    offset / stride < (picture.chroma422 ? visibleHeight : (visibleHeight >> 2) << 1)
  );
}

/** The blocks that reach outside the picture, as a pattern. */
export function hiddenBlocks(column: i32, row: i32, fieldDct: i32): i32 {
  if (!isCutByEdge(column, row)) return 0;
  let hidden = 0;
  for (let block = 0; block < picture.blockCount; block++) {
    const corner =
      blockOffset(lumaOffset(column, row), cbOffset(column, row), fieldDct, block) +
      7 * blockStride(fieldDct, block) +
      7;
    if (!isVisible(corner)) hidden |= 0x80 >> block;
  }
  return hidden;
}

function cutBlockError(a: usize, b: usize, offset: i32, stride: i32): i32 {
  let sum = 0;
  for (let line = 0; line < 8 && isVisible(offset); line++, offset += stride) {
    const whole = isVisible(offset + 7);
    for (let at = offset; at < offset + 8 && (whole || isVisible(at)); at++) {
      const difference = <i32>load<u8>(a + at) - <i32>load<u8>(b + at);
      sum += difference * difference;
    }
  }
  return sum;
}

/** The squared error between two frames, over what shows of a macroblock. */
export function visibleError(a: usize, b: usize, column: i32, row: i32): i32 {
  const luma = lumaOffset(column, row);
  const cb = cbOffset(column, row);
  const cut = isCutByEdge(column, row);
  let sum = 0;
  for (let block = 0; block < picture.blockCount; block++) {
    const offset = blockOffset(luma, cb, 0, block);
    const stride = blockStride(0, block);
    sum += cut ? cutBlockError(a, b, offset, stride) : squaredError8x8(a + offset, b + offset, stride);
  }
  return sum;
}
