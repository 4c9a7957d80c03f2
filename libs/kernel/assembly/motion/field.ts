// A motion field: for each level of the pyramid, finest first, a grid of cells in raster order.
import { clamp } from '../common/bytes';
import { CELL, halved, height, levels, width } from './geometry';

/** A displacement in quarter samples of its level: x in the low half, y in the high. */
export type Vector = i32;

@unmanaged
export class Cell {
  vector: Vector;
  /** How badly the cell's window matches along the vector. */
  mismatch: i32;
}

const CELL_BYTES = 8;
const CELL_QUARTERS = 4 * CELL;
/** A mismatch divided by this is a mean absolute difference. */
export const MISMATCH_WEIGHT = 12 * 24;

@inline
export function vectorOf(x: i32, y: i32): Vector {
  return (x & 0xffff) | (y << 16);
}

@inline
export function xOf(vector: Vector): i32 {
  return <i32>(<i16>vector);
}

@inline
export function yOf(vector: Vector): i32 {
  return vector >> 16;
}

@inline
export function reversed(vector: Vector): Vector {
  return vectorOf(-xOf(vector), -yOf(vector));
}

@inline
export function distance(a: Vector, b: Vector): i32 {
  return abs(xOf(a) - xOf(b)) + abs(yOf(a) - yOf(b));
}

@inline
export function columnsAt(level: i32): i32 {
  return (halved(width, level) + CELL - 1) / CELL;
}

@inline
export function rowsAt(level: i32): i32 {
  return (halved(height, level) + CELL - 1) / CELL;
}

export function gridOf(field: usize, level: i32): usize {
  for (let finer = 0; finer < level; finer++) field += columnsAt(finer) * rowsAt(finer) * CELL_BYTES;
  return field;
}

export function fieldBytes(): i32 {
  return <i32>gridOf(0, levels);
}

/** The cell at a place in a grid, or the nearest one to it. */
@inline
export function nearestCell(grid: usize, columns: i32, rows: i32, column: i32, row: i32): Cell {
  return changetype<Cell>(grid + (clamp(row, 0, rows - 1) * columns + clamp(column, 0, columns - 1)) * CELL_BYTES);
}

/** The cell of the other picture's grid that a vector leads to. */
@inline
export function arrivalCell(opposite: usize, columns: i32, rows: i32, column: i32, row: i32, vector: Vector): Cell {
  const x = (xOf(vector) + CELL_QUARTERS / 2) >> ctz(CELL_QUARTERS);
  const y = (yOf(vector) + CELL_QUARTERS / 2) >> ctz(CELL_QUARTERS);
  return nearestCell(opposite, columns, rows, column + x, row + y);
}
