// How badly decoded blocks meet each other. Of two readings of the same bits, the true one nearly always meets better.
import { GOOD, canvas } from './canvas';

const BLOCK = 8;
/** Added to a mean squared step, so that steps too small to see count for little. */
const NOISE: f32 = 4;

/** The log of the mean squared step from the sample before, over `count` samples of an edge. */
function logStep(at: usize, across: i32, along: i32, count: i32): f32 {
  let sum = 0;
  for (let n = 0; n < count; n++, at += along) {
    const step = <i32>load<u8>(at) - <i32>load<u8>(at - across);
    sum += step * step;
  }
  return (Mathf.log(NOISE + <f32>sum / <f32>count) * <f32>count) / <f32>BLOCK;
}

function planeBlockiness(at: usize, isChroma: bool, column: i32, row: i32): f32 {
  const stride = canvas.stride(isChroma);
  const lines = canvas.blockLines(isChroma);
  const width = isChroma ? BLOCK : 2 * BLOCK;
  let sum: f32 = 0;
  for (let x = 0; x < width; x += BLOCK) {
    if (canvas.stateAt(column, row - 1) == GOOD) sum += logStep(at + x, stride, 1, BLOCK);
    if (canvas.stateAt(column, row + 1) == GOOD) sum += logStep(at + x + lines * stride, stride, 1, BLOCK);
    if (lines > BLOCK) sum += logStep(at + x + BLOCK * stride, stride, 1, BLOCK);
    if (!x && canvas.stateAt(column - 1, row) != GOOD) continue;
    for (let y = 0; y < lines; y += BLOCK) sum += logStep(at + x + y * stride, 1, stride, min(BLOCK, lines));
  }
  return sum;
}

/** Takes the macroblocks from `first` up to `end` as decoded, and sums the mismatch at their blocks' edges. */
export function blockiness(first: i32, end: i32): f32 {
  for (let address = first; address < end; address++) canvas.cell(address, 0).state = GOOD;
  let sum: f32 = 0;
  for (let address = first; address < end; address++) {
    const column = address % canvas.columns;
    const row = address / canvas.columns;
    for (let parity = canvas.firstParity; parity <= canvas.lastParity; parity++) {
      const cb = canvas.block(column, row, parity, true);
      sum += planeBlockiness(canvas.block(column, row, parity, false), false, column, row);
      sum += planeBlockiness(cb, true, column, row) + planeBlockiness(cb + canvas.cbToCr, true, column, row);
    }
  }
  return sum;
}
