// A macroblock's residual: read block by block (7.3.5.3), and added to the prediction.
import { CHROMA_DC_CONTEXT, CHROMA_DC_SCAN, ZIGZAG, readBlock } from './cavlc';
import { NO_TOTAL, above, current, left } from './neighbours';
import { chromaBytes, chromaStride, stride } from './picture';
import { addBlock, addFlatBlock, transformChromaDc, transformLumaDc } from './transform';

const BLOCK = memory.data(32, 16);
const DC_LEVELS = memory.data(32, 16);
/** The raster position of each luma block, in the order of coding (6.4.3). */
export const RASTER_OF_BLOCK = memory.data<u8>([0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15]);

/** Drops levels that a fault left behind. */
export function clearLevels(): void {
  memory.fill(BLOCK, 0, 32);
}

@inline
function clearDcLevels(): void {
  v128.store(DC_LEVELS, i16x8.splat(0));
  v128.store(DC_LEVELS, i16x8.splat(0), 16);
}

/** nC (9.2.1) for the block at `index` among the totals of a plane `size` blocks wide. */
@inline
function contextOf(index: i32, size: i32): i32 {
  const lastLine = size * (size - 1);
  const a = load<u8>(select<usize>(current.totals - 1, left.totals + size - 1, index & (size - 1)) + index);
  const b = load<u8>(select<usize>(current.totals - size, above.totals + lastLine, index & lastLine) + index);
  const sum = <i32>a + <i32>b;
  return sum < NO_TOTAL ? (sum + 1) >> 1 : sum & (NO_TOTAL - 1);
}

@inline
export function lumaBlockAt(luma: usize, block: i32): usize {
  return luma + (block & 12) * stride + 4 * (block & 3);
}

/** Reads and adds all sixteen levels of the luma block at raster position `block`. */
export function addLumaBlock(luma: usize, block: i32, qp: i32): void {
  const total = readBlock(BLOCK, contextOf(block, 4), ZIGZAG, 16);
  if (!total) return;
  store<u8>(current.totals + block, total);
  current.codedBlocks = <u16>((<i32>current.codedBlocks) | (1 << block));
  addBlock(lumaBlockAt(luma, block), stride, BLOCK, qp, 0);
}

@inline
function addAcBlock(at: usize, planeStride: i32, index: i32, size: i32, hasAc: bool, qp: i32, dc: i32): void {
  const total = hasAc ? readBlock(BLOCK, contextOf(index, size), ZIGZAG + 1, 15) : 0;
  store<u8>(current.totals + index, total);
  if (total) addBlock(at, planeStride, BLOCK, qp, dc);
  else if (dc) addFlatBlock(at, planeStride, dc);
}

export function addIntra16x16Luma(luma: usize, hasAc: bool, qp: i32): void {
  clearDcLevels();
  if (readBlock(DC_LEVELS, contextOf(0, 4), ZIGZAG, 16)) transformLumaDc(DC_LEVELS, qp);
  for (let n = 0; n < 16; n++) {
    const block = <i32>load<u8>(RASTER_OF_BLOCK + n);
    addAcBlock(
      lumaBlockAt(luma, block),
      stride,
      block,
      4,
      hasAc,
      qp,
      load<i16>(DC_LEVELS + 8 * (block & 3) + 2 * (block >> 2)),
    );
  }
}

/** `pattern` is CodedBlockPatternChroma: 1 for DC only, 2 for all. */
export function addChroma(cb: usize, pattern: i32, qp: i32): void {
  clearDcLevels();
  for (let levels = DC_LEVELS; levels < DC_LEVELS + 16; levels += 8) {
    if (readBlock(levels, CHROMA_DC_CONTEXT, CHROMA_DC_SCAN, 4)) transformChromaDc(levels, qp);
  }
  for (let n = 0; n < 8; n++) {
    const at = cb + (n >> 2) * chromaBytes + 2 * (n & 2) * chromaStride + 4 * (n & 1);
    addAcBlock(at, chromaStride, 16 + n, 2, pattern == 2, qp, load<i16>(DC_LEVELS + 2 * n));
  }
}
