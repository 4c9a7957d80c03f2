// The picture being decoded: its planes, and a record for each macroblock. A frame is Y, Cb and Cr end to end,
// unpadded.

export const MISSING = 0;
export const INTER = 1;
export const INTRA_4X4 = 2;
export const INTRA_16X16 = 3;
export const INTRA_PCM = 4;

/** What later macroblocks, the in-loop filter and concealment need to know of a macroblock. */
@unmanaged
export class Macroblock {
  kind: u8;
  qp: u8;
  /** disable_deblocking_filter_idc. */
  filterMode: u8;
  /** Set where one vector and one reference serve the whole macroblock. */
  isWhole: u8;
  alphaOffset: i8;
  betaOffset: i8;
  chromaQpOffset: i8;
  /** A bit for each luma block that has coefficients, in raster order. */
  codedBlocks: u16;
  slice: i32;

  /**
   * The tables that follow the fields; blocks are in raster order. Here: total_coeff of 16 luma, 4 Cb and 4 Cr blocks.
   */
  @inline
  get totals(): usize {
    return changetype<usize>(this) + 16;
  }
  /** ref_idx of each quarter, as signed bytes; -1 for intra. */
  @inline
  get referenceIndices(): usize {
    return changetype<usize>(this) + 40;
  }
  @inline
  get intraModes(): usize {
    return changetype<usize>(this) + 48;
  }
  /** The frame that each quarter predicts from. */
  @inline
  get references(): usize {
    return changetype<usize>(this) + 64;
  }
  /** Two 16-bit components for each block, in quarter samples. */
  @inline
  get vectors(): usize {
    return changetype<usize>(this) + 80;
  }
}

export const MACROBLOCK_BYTES = 144;

export let columns = 0;
export let rows = 0;
export let stride = 0;
export let chromaStride = 0;
export let lumaBytes = 0;
export let chromaBytes = 0;
export let frame: usize = 0;
let records: usize = 0;

export function macroblockBytes(): i32 {
  return MACROBLOCK_BYTES;
}

@inline
export function macroblockAt(address: i32): Macroblock {
  return changetype<Macroblock>(records + address * MACROBLOCK_BYTES);
}

@inline
export function lumaAt(column: i32, row: i32): usize {
  return frame + 16 * (row * stride + column);
}

@inline
export function cbAt(column: i32, row: i32): usize {
  return frame + lumaBytes + 8 * (row * chromaStride + column);
}

/** Forgets the macroblocks from `first` up to `end`, so that they will be concealed. */
export function discard(first: i32, end: i32): void {
  for (let address = first; address < end; address++) {
    macroblockAt(address).kind = <u8>MISSING;
    macroblockAt(address).slice = 0;
  }
}

export function startPicture(
  target: usize,
  macroblocks: usize,
  widthInMacroblocks: i32,
  heightInMacroblocks: i32,
): void {
  frame = target;
  records = macroblocks;
  columns = widthInMacroblocks;
  rows = heightInMacroblocks;
  stride = 16 * columns;
  chromaStride = 8 * columns;
  lumaBytes = 16 * rows * stride;
  chromaBytes = lumaBytes >> 2;
  discard(0, columns * rows);
}

const CHROMA_QP_FROM_30 = memory.data<u8>([
  29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39,
]);

/** Table 8-15. */
@inline
export function chromaQp(lumaQp: i32, offset: i32): i32 {
  const index = max(0, min(51, lumaQp + offset));
  return index < 30 ? index : <i32>load<u8>(CHROMA_QP_FROM_30 + index - 30);
}
