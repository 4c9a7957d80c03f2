// From decisions and levels to samples (H.262 7.4 to 7.6).
import { clamp } from '../../common/bytes';
import { addInverseDct, clearBlock, putInverseDct } from '../../common/idct';
import { blockOffset, blockStride, cbOffset, firstBlock, layOutBlocks, lumaOffset } from './geometry';
import { INTRA, LEVEL_BYTES, LEVEL_LAST, LEVEL_POSITION, LEVEL_SHIFT, Macroblock, MISSING } from './macroblock';
import { Picture, picture, selectPicture } from './picture';
import { ALL_PLANES, predictMacroblock } from './predict';
import { quantiserScale, scanTable } from './scan';

const BLOCK = memory.data(128, 16);

/** Fills a cleared block with the coefficients that one block's levels stand for, and gives the address after them. */
@inline
function dequantiseBlock(levels: usize, block: usize, matrix: usize, scale: i32, intra: bool, mpeg1: bool): usize {
  const scan = scanTable();
  let parity = 0;
  let entry = 0;
  if (intra) {
    entry = load<i32>(levels);
    levels += LEVEL_BYTES;
    parity = (entry >> LEVEL_SHIFT) << (3 - picture.intraDcPrecision);
    store<i16>(block, parity);
  }
  while (!(entry & LEVEL_LAST)) {
    entry = load<i32>(levels);
    levels += LEVEL_BYTES;
    const place = (<i32>load<u8>(scan + (entry & LEVEL_POSITION))) << 1;
    const sign = entry >> 31;
    const size = ((entry >> LEVEL_SHIFT) ^ sign) - sign;
    let magnitude = ((2 * size + (intra ? 0 : 1)) * scale * <i32>load<u16>(matrix + place)) >> 5;
    // MPEG-1 keeps IDCTs together by making every coefficient odd.
    if (mpeg1 && magnitude) magnitude = (magnitude - 1) | 1;
    let value = (magnitude ^ sign) - sign;
    if (magnitude > 2047) value = clamp(value, -2048, 2047);
    parity ^= value;
    store<i16>(block + place, value);
  }
  // H.262 7.4.4: an even coefficient sum toggles the last bit, so that IDCTs cannot drift apart.
  if (!mpeg1) store<i16>(block, load<i16>(block, 126) ^ (~parity & 1), 126);
  return levels;
}

@inline
function transformBlocks(to: usize, macroblock: Macroblock, column: i32, row: i32, intra: bool, mpeg1: bool): void {
  const luma = lumaOffset(column, row);
  const cb = cbOffset(column, row);
  const scale = quantiserScale(macroblock.quantiserScaleCode);
  const fieldDct = <i32>macroblock.fieldDct;
  let levels = macroblock.levels;
  for (let pattern = <i32>macroblock.pattern; pattern;) {
    const block = firstBlock(pattern);
    pattern ^= 0x80 >> block;
    clearBlock(BLOCK);
    levels = dequantiseBlock(levels, BLOCK, picture.matrix(intra, block), scale, intra, mpeg1);
    const samples = to + blockOffset(luma, cb, fieldDct, block);
    if (intra) putInverseDct(BLOCK, samples, blockStride(fieldDct, block));
    else addInverseDct(BLOCK, samples, blockStride(fieldDct, block));
  }
}

/** Adds a macroblock's coded blocks to the prediction in `to`; intra blocks replace it. Needs `layOutBlocks`. */
export function addResidual(to: usize, macroblock: Macroblock, column: i32, row: i32): void {
  const intra = (macroblock.type & INTRA) != 0;
  if (picture.mpeg1) transformBlocks(to, macroblock, column, row, intra, true);
  else if (intra) transformBlocks(to, macroblock, column, row, true, false);
  else transformBlocks(to, macroblock, column, row, false, false);
}

@inline
export function reconstructMacroblock(to: usize, macroblock: Macroblock, column: i32, row: i32): void {
  if (!(macroblock.type & INTRA)) predictMacroblock(to, macroblock, column, row, ALL_PLANES);
  if (macroblock.pattern) addResidual(to, macroblock, column, row);
}

/** Decodes some rows of macroblocks into the picture's target. Gives the number that have no decisions. */
export function reconstructRows(subject: Picture, firstRow: i32, endRow: i32): i32 {
  selectPicture(subject);
  layOutBlocks();
  let missing = 0;
  for (let row = firstRow; row < endRow; row++) {
    for (let column = 0; column < picture.columns; column++) {
      const macroblock = picture.macroblock(row * picture.columns + column);
      if (macroblock.status == MISSING) missing++;
      else reconstructMacroblock(picture.target, macroblock, column, row);
    }
  }
  return missing;
}
