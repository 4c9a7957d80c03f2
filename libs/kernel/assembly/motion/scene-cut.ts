import { absoluteDifference, addBytes } from '../common/distortion';
import { sumOfLanes16 } from '../common/lanes';
import { arrivalCell, columnsAt, distance, MISMATCH_WEIGHT, nearestCell, reversed, rowsAt } from './field';
import { CELL, componentPlane, OVERLAP, stride, WINDOW } from './geometry';

/** A cell as flat and as well matched as this says nothing: it would match in any picture. */
const FLAT_MISMATCH = 3 * MISMATCH_WEIGHT;
const RETURN_QUARTERS = 8;
const SAMPLES_COUNTED = (WINDOW * WINDOW) / 2;

/** The mismatch of a window with a flat one. */
function contrastOf(window: usize): i32 {
  let sums = i16x8.splat(0);
  for (let y = 0; y < WINDOW; y += 2) sums = addBytes(sums, v128.load(window + y * stride));
  const mean = i8x16.splat(<i8>(sumOfLanes16(sums) / SAMPLES_COUNTED));
  sums = i16x8.splat(0);
  for (let y = 0; y < WINDOW; y += 2) sums = addBytes(sums, absoluteDifference(v128.load(window + y * stride), mean));
  return (sumOfLanes16(sums) * MISMATCH_WEIGHT) / SAMPLES_COUNTED;
}

/** Of a picture's cells that tell either way, the share that motion does not explain: near 1 at a scene cut. */
export function unexplainedShare(picture: usize, field: usize, opposite: usize): f32 {
  const columns = columnsAt(0);
  const rows = rowsAt(0);
  let telling = 0;
  let unexplained = 0;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const cell = nearestCell(field, columns, rows, column, row);
      const contrast = contrastOf(
        componentPlane(picture, 0) + (row * CELL - OVERLAP) * stride + column * CELL - OVERLAP,
      );
      if (max(contrast, cell.mismatch) < FLAT_MISMATCH) continue;
      telling++;
      const wayBack = arrivalCell(opposite, columns, rows, column, row, cell.vector).vector;
      if (2 * cell.mismatch > contrast && distance(cell.vector, reversed(wayBack)) > RETURN_QUARTERS) unexplained++;
    }
  }
  // A few cells on a flat ground do not make a cut.
  return <f32>unexplained / <f32>max(telling, (columns * rows) / 8 + 1);
}
