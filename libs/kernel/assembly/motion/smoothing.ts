// From best matches to true motion: regression discards false vectors, and a vector median smooths what is left.
import { sumOfLanes16 } from '../common/lanes';
import { distance, MISMATCH_WEIGHT, Vector, vectorOf, xOf, yOf } from './field';
import { cellAt, columns, level, mismatchOf, rows } from './matching';

const REGRESSION_REACH = 2;
/** Holds the slopes near zero where the trusted neighbours lie on a line. */
const RIDGE: f32 = 0.5;
/** A neighbour four quarter samples from the median counts half. */
const INLIER_SPREAD: f32 = 16;
const NOISE_MISMATCH = 2 * MISMATCH_WEIGHT;
/** A vector further than this from the median is suspect. */
const OUTLIER_QUARTERS = 4;
/** A vector is kept if the predicted one's mismatch is above its own by this share and this sum. */
const KEEP_RATIO: f32 = 1.15;
const KEEP_MARGIN: f32 = 200;
const around = memory.data(9 * 4, 16);

/** The vector of the 3 x 3 cells that is nearest to all the others. */
function vectorMedian(column: i32, row: i32): Vector {
  for (let n = 0; n < 9; n++) store<i32>(around + 4 * n, cellAt(column + (n % 3) - 1, row + n / 3 - 1).vector);
  const first = v128.load(around);
  const second = v128.load(around, 16);
  const last = load<i32>(around, 32);
  let median = load<i32>(around, 16);
  let least = i32.MAX_VALUE;
  for (let n = 0; n < 9; n++) {
    const vector = load<i32>(around + 4 * n);
    const each = i32x4.splat(vector);
    const distances = i16x8.add(i16x8.abs(i16x8.sub(each, first)), i16x8.abs(i16x8.sub(each, second)));
    const total = sumOfLanes16(distances) + distance(vector, last);
    median = select(vector, median, total < least);
    least = min(least, total);
  }
  return median;
}

/**
 * What an affine motion fitted to the neighbours predicts for a cell. A neighbour counts for less the worse it
 * matched and the further it is from `median`, so that the fit follows one object.
 */
function regress(column: i32, row: i32, median: Vector): Vector {
  // The lanes of each sum are its products with 1, dx and dy, the neighbour's offset.
  let ones = f32x4.splat(0);
  let xs = ones;
  let ys = ones;
  let us = ones;
  let vs = ones;
  for (let dy = max(-REGRESSION_REACH, -row); dy <= min(REGRESSION_REACH, rows - 1 - row); dy++) {
    for (let dx = max(-REGRESSION_REACH, -column); dx <= min(REGRESSION_REACH, columns - 1 - column); dx++) {
      if (!(dx | dy)) continue;
      const cell = cellAt(column + dx, row + dy);
      const u = <f32>(xOf(cell.vector) - xOf(median));
      const v = <f32>(yOf(cell.vector) - yOf(median));
      const weight = <f32>1 / ((INLIER_SPREAD + u * u + v * v) * <f32>(cell.mismatch + NOISE_MISMATCH));
      const basis = f32x4.mul(f32x4(1, <f32>dx, <f32>dy, 0), f32x4.splat(weight));
      ones = f32x4.add(ones, basis);
      xs = f32x4.add(xs, f32x4.mul(basis, f32x4.splat(<f32>dx)));
      ys = f32x4.add(ys, f32x4.mul(basis, f32x4.splat(<f32>dy)));
      us = f32x4.add(us, f32x4.mul(basis, f32x4.splat(u)));
      vs = f32x4.add(vs, f32x4.mul(basis, f32x4.splat(v)));
    }
  }
  const total = f32x4.extract_lane(ones, 0);
  if (total == 0) return median;
  const meanX = f32x4.extract_lane(ones, 1) / total;
  const meanY = f32x4.extract_lane(ones, 2) / total;
  const xx = f32x4.extract_lane(xs, 1) / total + RIDGE;
  const xy = f32x4.extract_lane(xs, 2) / total;
  const yy = f32x4.extract_lane(ys, 2) / total + RIDGE;
  // The first row of the normal equations' inverse, by cofactors, gives the fit's value at the cell.
  const cofactors = f32x4(xx * yy - xy * xy, xy * meanY - meanX * yy, meanX * xy - xx * meanY, 0);
  const determinant = dot(cofactors, ones);
  return vectorOf(
    xOf(median) + rounded(dot(cofactors, us) / determinant),
    yOf(median) + rounded(dot(cofactors, vs) / determinant),
  );
}

@inline
function dot(a: v128, b: v128): f32 {
  const products = f32x4.mul(a, b);
  return f32x4.extract_lane(products, 0) + f32x4.extract_lane(products, 1) + f32x4.extract_lane(products, 2);
}

/** To the precision of the level: quarter samples on the finest, else whole ones. */
@inline
function rounded(quarters: f32): i32 {
  return level ? 4 * <i32>nearest(quarters / 4) : <i32>nearest(quarters);
}

/**
 * Replaces each vector that its neighbours do not bear out, unless it matches clearly better than what they predict.
 */
export function smoothLevel(): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const cell = cellAt(column, row);
      const median = vectorMedian(column, row);
      if (median == cell.vector) continue;
      const predicted = distance(median, cell.vector) > OUTLIER_QUARTERS ? regress(column, row, median) : median;
      const mismatch = mismatchOf(column, row, predicted);
      if (<f32>mismatch > <f32>cell.mismatch * KEEP_RATIO + KEEP_MARGIN) continue;
      cell.vector = predicted;
      cell.mismatch = mismatch;
    }
  }
}
