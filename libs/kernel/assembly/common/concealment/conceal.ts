// Conceals the lost macroblocks of the canvas.
import { CONCEALED, LOST, canvas } from './canvas';
import { ESTIMATE, estimate } from './estimate';
import { findGuesses } from './guesses';
import { hole, selectHole } from './hole';
import { LINE_BYTES, storeLine } from './sampling';
import { smoothSeams } from './seams';

function paint(isChroma: bool): void {
  estimate(isChroma);
  const at = canvas.block(hole.column, hole.row, hole.parity, isChroma);
  const stride = canvas.stride(isChroma);
  for (let line = 0; line < canvas.blockLines(isChroma); line++) {
    storeLine(at + line * stride, v128.load(ESTIMATE + line * LINE_BYTES), isChroma);
  }
}

function concealMacroblock(column: i32, row: i32): void {
  for (let parity = canvas.firstParity; parity <= canvas.lastParity; parity++) {
    selectHole(column, row, parity);
    findGuesses();
    paint(false);
    paint(true);
  }
  canvas.cell(column, row).state = CONCEALED;
}

/** Conceals the lost macroblocks that have something to go by, or with `all` every one. */
function sweep(isUpward: bool, all: bool): void {
  const count = canvas.columns * canvas.rows;
  for (let n = 0; n < count; n++) {
    const address = isUpward ? count - 1 - n : n;
    const column = address % canvas.columns;
    const row = address / canvas.columns;
    if (canvas.cell(column, row).state != LOST) continue;
    selectHole(column, row, 0);
    if (all || hole.sides) concealMacroblock(column, row);
  }
}

/** Works inwards from the good macroblocks, whose samples are never changed. */
export function concealCanvas(): void {
  sweep(false, false);
  sweep(true, false);
  sweep(false, true);
  smoothSeams();
}
