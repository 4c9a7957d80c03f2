// Conceals the lost macroblocks of the canvas, and weighs the suspect ones.
import { CONCEALED, LOST, canvas } from './canvas';
import { ESTIMATE, estimate, expectedError } from './estimate';
import { findGuesses } from './guesses';
import { ABOVE, BELOW, hole, selectHole } from './hole';
import { LINE_BYTES, meanSquaredError, sample, storeLine } from './sampling';
import { smoothSeams } from './seams';

const DECODED = memory.data(18 * LINE_BYTES, 16);

function paint(isChroma: bool): void {
  estimate(isChroma);
  const at = canvas.block(hole.column, hole.row, hole.parity, isChroma), stride = canvas.stride(isChroma);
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
    const address = isUpward ? count - 1 - n : n, column = address % canvas.columns, row = address / canvas.columns;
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

// A suspect's evidence compares mean squared errors. These are added to them, so that differences too small to see count for little.
const NOISE: f32 = 4;
const STEP_WEIGHT: f32 = 2;
/** A right macroblock also departs somewhat from its estimate. */
const USUAL_EVIDENCE: f32 = 2;

/** The mean squared step from the lines `inside` to the good lines above and below the hole. */
function mismatch(inside: usize, lines: i32): f32 {
  const above = hole.has(ABOVE) ? meanSquaredError(DECODED, 0, inside, 0, 1) : 0;
  const below = hole.has(BELOW) ? meanSquaredError(DECODED + (lines + 1) * LINE_BYTES, 0, inside + (lines - 1) * LINE_BYTES, 0, 1) : 0;
  return above + below;
}

/**
 * The evidence that a decoded macroblock is wrong, as a log of odds: how far it lies from its estimate, and how much worse it
 * meets its neighbours. Those beside it would share its fault, so only those above and below are asked.
 */
export function weighMacroblock(address: i32): f32 {
  const column = address % canvas.columns, row = address / canvas.columns;
  let departure: f32 = 0, expected: f32 = 0, decodedStep = NOISE, estimatedStep = NOISE;
  for (let parity = canvas.firstParity; parity <= canvas.lastParity; parity++) {
    selectHole(column, row, parity);
    hole.sides &= (1 << ABOVE) | (1 << BELOW);
    if (!hole.sides) return 0;
    findGuesses();
    for (let plane = 0; plane < 2; plane++) {
      const isChroma = plane == 1, lines = canvas.blockLines(isChroma);
      estimate(isChroma);
      sample(DECODED, hole.plane(isChroma), hole.x(isChroma), hole.y(isChroma) - 1, lines + 2, 0, isChroma);
      departure += meanSquaredError(DECODED + LINE_BYTES, LINE_BYTES, ESTIMATE, LINE_BYTES, lines);
      decodedStep += mismatch(DECODED + LINE_BYTES, lines);
      estimatedStep += mismatch(ESTIMATE, lines);
    }
    expected += expectedError();
  }
  return Mathf.log((departure + NOISE) / (expected + NOISE)) + STEP_WEIGHT * Mathf.log(decodedStep / estimatedStep) - USUAL_EVIDENCE;
}
