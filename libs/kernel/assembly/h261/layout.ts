// Where macroblocks lie in a frame, which is Y, Cb and Cr end to end with no padding.
import { MAX_VECTOR } from './codes';

const GROUP_COLUMNS = 11;
const GROUP_ROWS = 3;
export const GROUP_MACROBLOCKS = GROUP_COLUMNS * GROUP_ROWS;
export const BLOCKS = 6;
export const BLOCK_BYTES = 128;
export const MAX_MACROBLOCKS = 12 * GROUP_MACROBLOCKS;

export let width = 0;
export let height = 0;
export let groups = 0;
/** The top left sample of the macroblock in hand. */
export let left = 0;
export let top = 0;

export function setFormat(isCif: bool): void {
  width = isCif ? 352 : 176;
  height = isCif ? 288 : 144;
  groups = isCif ? 12 : 3;
}

@inline
export function frameBytes(): i32 {
  return (width * height * 3) >> 1;
}

/** The number of a picture's nth group of blocks. QCIF is the top left quarter of CIF, so it has 1, 3 and 5. */
@inline
export function groupNumber(index: i32): i32 {
  return groups == 3 ? 2 * index + 1 : index + 1;
}

@inline
export function isGroupNumber(group: i32): bool {
  return groups == 3 ? group <= 5 && (group & 1) == 1 : group <= groups;
}

/** Both numbers count from 1. */
export function locateMacroblock(group: i32, address: i32): void {
  left = 16 * (((group - 1) & 1) * GROUP_COLUMNS + ((address - 1) % GROUP_COLUMNS));
  top = 16 * (((group - 1) >> 1) * GROUP_ROWS + (address - 1) / GROUP_COLUMNS);
}

@inline
export function strideOf(block: i32): i32 {
  return block < 4 ? width : width >> 1;
}

/** A block of the macroblock in hand, as an offset into a frame. */
@inline
export function blockOffset(block: i32): i32 {
  if (block < 4) return (top + (block >> 1) * 8) * width + left + (block & 1) * 8;
  return ((width * height * block) >> 2) + (top >> 1) * (width >> 1) + (left >> 1);
}

/** 3.2.2: a vector may refer only to samples inside the picture. */
@inline
export function isVectorAllowed(x: i32, y: i32): bool {
  return (
    max(abs(x), abs(y)) <= MAX_VECTOR && <u32>(left + x) <= <u32>(width - 16) && <u32>(top + y) <= <u32>(height - 16)
  );
}

/** 4.2.3.4: whether a vector is predicted from that of the macroblock sent before it. */
@inline
export function predictsVector(address: i32, increment: i32): bool {
  return increment == 1 && (address - 1) % GROUP_COLUMNS != 0;
}
