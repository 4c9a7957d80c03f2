// The picture at a phase between two others: the cells of both are carried along their vectors to that instant.
import {
  arrivalCell,
  Cell,
  columnsAt,
  distance,
  MISMATCH_WEIGHT,
  nearestCell,
  reversed,
  rowsAt,
  xOf,
  yOf,
} from './field';
import { CELL, OVERLAP } from './geometry';
import { beginCanvas, paintWindow } from './painting';

/** The trust in a guess for a cell on which nothing lands. */
const GUESS_TRUST: f32 = 0.05;
/** A cell with this mismatch has a quarter of the trust of a perfect match. */
const TOLERATED_MISMATCH: f32 = 14 * <f32>MISMATCH_WEIGHT;
/** Trust halves where the way there and the way back differ by this many quarter samples. */
const TOLERATED_DISAGREEMENT: f32 = 5;
const AGREEMENT: f32 = 4;
const MAX_DISAGREEMENT: f32 = 100;
const HIDDEN_DISAGREEMENT: f32 = 32;
const HIDDEN_MISMATCH_RATIO = 3;
/** How much of its usual share the other picture keeps in a cell that seems hidden there. */
const HIDDEN_SHARE: f32 = 0.5;

let columns = 0;
let rows = 0;
/** A byte for each cell, set once a window covers it. */
let covered: usize = 0;

@inline
function trustIn(cell: Cell): f32 {
  const doubt = <f32>cell.mismatch / TOLERATED_MISMATCH + 1;
  return 1 / (doubt * doubt);
}

/** Paints the cells of one picture, `travel` of the way along their vectors. */
function carryCells(field: usize, opposite: usize, travel: f32, isLater: bool): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const cell = nearestCell(field, columns, rows, column, row);
      const vector = cell.vector;
      const other = arrivalCell(opposite, columns, rows, column, row, vector);
      const disagreement = <f32>distance(vector, reversed(other.vector));
      // Where both pictures tell of the same motion, painting it once, with twice the trust, does as well.
      const isAgreed = disagreement <= AGREEMENT;
      if (isAgreed && isLater) continue;
      // Where the other picture's cell has a better match elsewhere, this one is hidden there.
      const isHidden = disagreement > HIDDEN_DISAGREEMENT && other.mismatch * HIDDEN_MISMATCH_RATIO < cell.mismatch;
      const otherShare = isHidden ? travel * HIDDEN_SHARE : travel;
      const nearness: f32 = isAgreed ? 5 : 3 - travel;
      const trust = (trustIn(cell) * nearness) / (1 + min(disagreement, MAX_DISAGREEMENT) / TOLERATED_DISAGREEMENT);
      const x = column * CELL + 2 * <i32>nearest((<f32>xOf(vector) * travel) / 8);
      const y = row * CELL + 2 * <i32>nearest((<f32>yOf(vector) * travel) / 8);
      paintWindow(
        x - OVERLAP,
        y - OVERLAP,
        isLater ? reversed(vector) : vector,
        trust,
        isLater ? 1 - otherShare : otherShare,
      );
      const landedColumn = (x + CELL / 2) >> 3;
      const landedRow = (y + CELL / 2) >> 3;
      if (<u32>landedColumn < <u32>columns && <u32>landedRow < <u32>rows) {
        store<u8>(covered + landedRow * columns + landedColumn, 1);
      }
    }
  }
}

function fillGaps(forward: usize, backward: usize, phase: f32): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      if (load<u8>(covered + row * columns + column)) continue;
      const left = column * CELL - OVERLAP;
      const top = row * CELL - OVERLAP;
      const earlier = nearestCell(forward, columns, rows, column, row);
      const later = nearestCell(backward, columns, rows, column, row);
      paintWindow(left, top, earlier.vector, GUESS_TRUST * trustIn(earlier), phase);
      paintWindow(left, top, reversed(later.vector), GUESS_TRUST * trustIn(later), phase);
    }
  }
}

/** Paints the canvas. `marks` has a byte for each cell. */
export function interpolate(
  earlier: usize,
  later: usize,
  forward: usize,
  backward: usize,
  phase: f32,
  canvas: usize,
  marks: usize,
): void {
  columns = columnsAt(0);
  rows = rowsAt(0);
  covered = marks;
  memory.fill(covered, 0, columns * rows);
  beginCanvas(canvas, earlier, later, phase);
  carryCells(forward, backward, phase, false);
  carryCells(backward, forward, 1 - phase, true);
  fillGaps(forward, backward, phase);
}
