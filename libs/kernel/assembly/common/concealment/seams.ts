// The edges of the canvas's macroblocks, through the shared smoothing routine.
import {
  ALL_QUARTERS,
  SIDE_AFTER,
  SIDE_BEFORE,
  setSides,
  setThresholds,
  smoothChromaAbove,
  smoothChromaLeft,
  smoothLumaAbove,
  smoothLumaLeft,
} from '../smoothing';
import { CONCEALED, canvas } from './canvas';

/** The index of the smoothing thresholds at a concealed edge. */
const SEAM_INDEX = 30;
const SEAM_STRENGTHS: u32 = 2 * ALL_QUARTERS;

/** Lets the smoothing change only the concealed sides of an edge. False if neither is. */
function selectSeam(column: i32, row: i32, columnBefore: i32, rowBefore: i32): bool {
  const before = canvas.stateAt(columnBefore, rowBefore) == CONCEALED;
  const after = canvas.stateAt(column, row) == CONCEALED;
  setSides((before ? SIDE_BEFORE : 0) | (after ? SIDE_AFTER : 0));
  return canvas.holds(columnBefore, rowBefore) && (before || after);
}

/** Smooths a macroblock's left edge. Each line is smoothed on its own, so the two fields of a frame go together. */
export function smoothLeftEdge(column: i32, row: i32, strengths: u32): void {
  const parity = canvas.firstParity;
  const together = canvas.lastParity - parity;
  const chromaStride = canvas.stride(true) >> together;
  smoothLumaLeft(canvas.block(column, row, parity, false), canvas.stride(false) >> together, strengths);
  for (let half = 0; half <= i32(canvas.chroma422); half++) {
    const cb = canvas.block(column, row, parity, true) + 8 * half * chromaStride;
    smoothChromaLeft(cb, cb + canvas.cbToCr, chromaStride, strengths);
  }
}

export function smoothTopEdge(column: i32, row: i32, strengths: u32): void {
  for (let parity = canvas.firstParity; parity <= canvas.lastParity; parity++) {
    const cb = canvas.block(column, row, parity, true);
    smoothLumaAbove(canvas.block(column, row, parity, false), canvas.stride(false), strengths);
    smoothChromaAbove(cb, cb + canvas.cbToCr, canvas.stride(true), strengths);
  }
}

export function smoothSeams(): void {
  if (!setThresholds(SEAM_INDEX, SEAM_INDEX)) return;
  for (let row = 0; row < canvas.rows; row++) {
    for (let column = 0; column < canvas.columns; column++) {
      if (selectSeam(column, row, column - 1, row)) smoothLeftEdge(column, row, SEAM_STRENGTHS);
      if (selectSeam(column, row, column, row - 1)) smoothTopEdge(column, row, SEAM_STRENGTHS);
    }
  }
}
