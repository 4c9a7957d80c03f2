// The in-loop filter (8.7): which edges to smooth, and how strongly. The smoothing itself is the shared unit's.
import {
  ALL_QUARTERS,
  BOTH_SIDES,
  STRONGEST,
  setSides,
  setThresholds,
  smoothChromaAbove,
  smoothChromaLeft,
  smoothLumaAbove,
  smoothLumaLeft,
} from '../common/smoothing';
import {
  INTER,
  MISSING,
  Macroblock,
  cbAt,
  chromaBytes,
  chromaQp,
  chromaStride,
  columns,
  lumaAt,
  macroblockAt,
  rows,
  stride,
} from './picture';

const FILTER_OFF = 1;
const WITHIN_SLICES = 2;

@inline
function referenceOf(macroblock: Macroblock, block: i32): i32 {
  return load<i32>(macroblock.references + ((block & 8) | ((block & 2) << 1)));
}

/** Whether two blocks predict from different frames, or their vectors differ by a whole sample. */
@inline
function movesApart(p: Macroblock, blockP: i32, q: Macroblock, blockQ: i32): bool {
  const a = load<i32>(p.vectors + 4 * blockP);
  const b = load<i32>(q.vectors + 4 * blockQ);
  const isFar = i32(<u32>(<i32>(<i16>a) - <i32>(<i16>b) + 3) > 6) | i32(<u32>((a >> 16) - (b >> 16) + 3) > 6);
  return (isFar | i32(referenceOf(p, blockP) != referenceOf(q, blockQ))) != 0;
}

/** 8.7.2.1 for the edge whose blocks start at `blockP` and `blockQ`, and follow each other by `along`. */
@inline
function strengthsOf(p: Macroblock, blockP: i32, q: Macroblock, blockQ: i32, along: i32): u32 {
  if (p.kind != INTER || q.kind != INTER) return p == q ? 3 * ALL_QUARTERS : STRONGEST;
  const coded = ((<u32>p.codedBlocks) >> blockP) | ((<u32>q.codedBlocks) >> blockQ);
  // Spreads the edge's four bits to one a byte.
  const hasLevels =
    along == 1
      ? ((coded & 15) * 0x204081) & ALL_QUARTERS
      : (coded & 1) | ((coded & 0x10) << 4) | ((coded & 0x100) << 8) | ((coded & 0x1000) << 12);
  let moves: u32 = 0;
  if (p.isWhole & q.isWhole) {
    if (p != q && movesApart(p, 0, q, 0)) moves = ALL_QUARTERS;
  } else if (hasLevels != ALL_QUARTERS) {
    for (let n = 0; n < 4; n++) moves |= u32(movesApart(p, blockP + n * along, q, blockQ + n * along)) << (8 * n);
  }
  return (hasLevels << 1) | (moves & ~hasLevels);
}

@inline
function filterEdges(
  q: Macroblock,
  outside: Macroblock,
  hasOutside: bool,
  luma: usize,
  cb: usize,
  isVertical: bool,
): void {
  const across = isVertical ? 1 : 4;
  const edges = q.kind == INTER && q.isWhole && !q.codedBlocks ? 1 : 4;
  for (let edge = hasOutside ? 0 : 1; edge < edges; edge++) {
    const p = edge ? q : outside;
    const strengths = strengthsOf(p, ((edge - 1) & 3) * across, q, edge * across, isVertical ? 4 : 1);
    if (!strengths) continue;
    let qp = (<i32>p.qp + <i32>q.qp + 1) >> 1;
    if (setThresholds(qp + q.alphaOffset, qp + q.betaOffset)) {
      if (isVertical) smoothLumaLeft(luma + 4 * edge, stride, strengths);
      else smoothLumaAbove(luma + 4 * edge * stride, stride, strengths);
    }
    if (edge & 1) continue;
    qp = (chromaQp(p.qp, q.chromaQpOffset) + chromaQp(q.qp, q.chromaQpOffset) + 1) >> 1;
    if (!setThresholds(qp + q.alphaOffset, qp + q.betaOffset)) continue;
    const at = cb + 2 * edge * (isVertical ? 1 : chromaStride);
    if (isVertical) smoothChromaLeft(at, at + chromaBytes, chromaStride, strengths);
    else smoothChromaAbove(at, at + chromaBytes, chromaStride, strengths);
  }
}

@inline
function sharesEdge(q: Macroblock, p: Macroblock): bool {
  return p.kind != MISSING && (q.filterMode != WITHIN_SLICES || p.slice == q.slice);
}

function filterMacroblock(column: i32, row: i32): void {
  const address = row * columns + column;
  const q = macroblockAt(address);
  if (q.kind == MISSING || q.filterMode == FILTER_OFF) return;
  const left = macroblockAt(address - 1);
  const above = macroblockAt(address - columns);
  const luma = lumaAt(column, row);
  const cb = cbAt(column, row);
  filterEdges(q, left, column > 0 && sharesEdge(q, left), luma, cb, true);
  filterEdges(q, above, row > 0 && sharesEdge(q, above), luma, cb, false);
}

/** Filters the current picture, leaving the edges of missing macroblocks to concealment. */
export function filterPicture(): void {
  setSides(BOTH_SIDES);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) filterMacroblock(column, row);
  }
}
