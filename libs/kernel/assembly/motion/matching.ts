// Block matching on one level of the pyramid, for one direction.
import { absoluteDifference } from '../common/distortion';
import { sumOfLanes32 } from '../common/lanes';
import { Cell, columnsAt, gridOf, nearestCell, rowsAt, Vector, xOf, yOf } from './field';
import { CELL, halfSample, halved, height, levelPlane, OVERLAP, stride, width, withinMargins } from './geometry';

export let level = 0;
export let columns = 0;
export let rows = 0;
export let grid: usize = 0;
let fromPlane: usize = 0;
let toPlane: usize = 0;
let levelWidth = 0;
let levelHeight = 0;

/** Chooses what the functions of this kernel's search work on. */
export function selectLevel(from: usize, to: usize, field: usize, chosen: i32): void {
  level = chosen;
  columns = columnsAt(level);
  rows = rowsAt(level);
  grid = gridOf(field, level);
  fromPlane = levelPlane(from, level);
  toPlane = levelPlane(to, level);
  levelWidth = halved(width, level);
  levelHeight = halved(height, level);
}

@inline
export function cellAt(column: i32, row: i32): Cell {
  return nearestCell(grid, columns, rows, column, row);
}

@inline
function rowDifference(own: usize, first: usize, second: usize, at: i32): v128 {
  const moved = i8x16.avgr_u(v128.load(first + at), v128.load(second + at));
  return i16x8.extadd_pairwise_i8x16_u(absoluteDifference(v128.load(own + at), moved));
}

@inline
function fourRows(own: usize, first: usize, second: usize, at: i32, step: i32): v128 {
  const upper = i16x8.add(rowDifference(own, first, second, at), rowDifference(own, first, second, at + step));
  return i16x8.add(
    upper,
    i16x8.add(rowDifference(own, first, second, at + 2 * step), rowDifference(own, first, second, at + 3 * step)),
  );
}

/**
 * The absolute differences of a cell's window along a vector, over 12 of its rows, with the middle 8 columns counted
 * twice.
 */
export function mismatchOf(column: i32, row: i32, vector: Vector): i32 {
  const step = stride;
  const left = column * CELL - OVERLAP;
  const top = row * CELL - OVERLAP;
  const x = withinMargins(4 * left + xOf(vector), levelWidth);
  const y = withinMargins(4 * top + yOf(vector), levelHeight);
  const own = fromPlane + top * step + left;
  // Only the finest level has half-sample planes.
  const first = level ? toPlane + (y >> 2) * step + (x >> 2) : halfSample(toPlane, x, y, 0);
  const second = level ? first : halfSample(toPlane, x, y, 1);
  const centre = i16x8.add(fourRows(own, first, second, 4 * step, step), fourRows(own, first, second, 8 * step, step));
  const above = i16x8.add(rowDifference(own, first, second, 0), rowDifference(own, first, second, 2 * step));
  const below = i16x8.add(rowDifference(own, first, second, 13 * step), rowDifference(own, first, second, 15 * step));
  return sumOfLanes32(i32x4.dot_i16x8_s(i16x8.add(centre, i16x8.add(above, below)), i16x8(1, 1, 2, 2, 2, 2, 1, 1)));
}
