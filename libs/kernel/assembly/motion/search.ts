// The search for each cell's vector: predicted from the coarser level and the neighbours, then refined.
import { sumOfLanes32 } from '../common/lanes';
import {
  arrivalCell,
  columnsAt,
  distance,
  gridOf,
  MISMATCH_WEIGHT,
  nearestCell,
  reversed,
  rowsAt,
  Vector,
  vectorOf,
  xOf,
  yOf,
} from './field';
import { levels } from './geometry';
import { cellAt, columns, grid, level, mismatchOf, rows } from './matching';

const WHOLE_SAMPLE = 4;
const COARSEST_RANGE_SAMPLES = 6;
const MAX_DESCENT_STEPS = 8;
/** The mismatch that it is worth to come a quarter sample nearer to a neighbour's vector. */
const COARSE_STIFFNESS = 8;
const FINEST_STIFFNESS = 4;
const MAX_PRICED_QUARTERS = 200;
const SETTLED_COST = 2 * MISMATCH_WEIGHT;
const POOR_MISMATCH = 6 * MISMATCH_WEIGHT;
/** Vectors already tried for the present cell, by hash. Each entry holds the vector and the number of the visit. */
const TRIED_ENTRIES = 64;
const tried = memory.data(TRIED_ENTRIES * 8, 8);

let visit: u32 = 0;
let column = 0;
let row = 0;
let neighbours = i32x4.splat(0);
let best: Vector = 0;
let bestCost = 0;
let bestMismatch = 0;

/** The price of differing from the four neighbours. It levels off, so that an object's edge can stay sharp. */
@inline
function roughness(vector: Vector): i32 {
  const distances = i32x4.extadd_pairwise_i16x8_u(i16x8.abs(i16x8.sub(i32x4.splat(vector), neighbours)));
  return (
    (level ? COARSE_STIFFNESS : FINEST_STIFFNESS) *
    sumOfLanes32(i32x4.min_s(distances, i32x4.splat(MAX_PRICED_QUARTERS)))
  );
}

@inline
function isNew(vector: Vector): bool {
  const entry = tried + (((<u32>vector * 0x9e3779b1) >> 26) << 3);
  const mark = ((<u64>visit) << 32) | (<u64>(<u32>vector));
  if (load<u64>(entry) == mark) return false;
  store<u64>(entry, mark);
  return true;
}

function consider(vector: Vector): void {
  if (!isNew(vector)) return;
  const penalty = roughness(vector);
  if (penalty >= bestCost) return;
  const mismatch = mismatchOf(column, row, vector);
  if (mismatch + penalty >= bestCost) return;
  best = vector;
  bestCost = mismatch + penalty;
  bestMismatch = mismatch;
}

function considerCross(centre: Vector, step: i32): void {
  const x = xOf(centre);
  const y = yOf(centre);
  consider(vectorOf(x - step, y));
  consider(vectorOf(x + step, y));
  consider(vectorOf(x, y - step));
  consider(vectorOf(x, y + step));
}

function considerSquare(centre: Vector, step: i32, reach: i32): void {
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) consider(vectorOf(xOf(centre) + x * step, yOf(centre) + y * step));
  }
}

function descend(step: i32): void {
  for (let n = 0; n < MAX_DESCENT_STEPS; n++) {
    const centre = best;
    considerCross(centre, step);
    if (best == centre) return;
  }
}

/** Starts on a cell with its own vector, whose mismatch is known or else negative, and its neighbours'. */
function beginCell(atColumn: i32, atRow: i32): void {
  visit++;
  column = atColumn;
  row = atRow;
  const left = cellAt(column - 1, row).vector;
  const right = cellAt(column + 1, row).vector;
  const above = cellAt(column, row - 1).vector;
  const below = cellAt(column, row + 1).vector;
  neighbours = i32x4(left, right, above, below);
  const cell = cellAt(column, row);
  best = cell.vector;
  isNew(best);
  bestMismatch = cell.mismatch < 0 ? mismatchOf(column, row, best) : cell.mismatch;
  bestCost = bestMismatch + roughness(best);
  consider(left);
  consider(right);
  consider(above);
  consider(below);
}

function endCell(): void {
  const cell = cellAt(column, row);
  cell.vector = best;
  cell.mismatch = bestMismatch;
}

/** Gives each cell the vector of the coarser cell that holds it. */
function inherit(field: usize): void {
  const coarser = gridOf(field, level + 1);
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) {
      const parent =
        level == levels - 1 ? 0 : nearestCell(coarser, columnsAt(level + 1), rowsAt(level + 1), x >> 1, y >> 1).vector;
      const cell = cellAt(x, y);
      cell.vector = vectorOf(2 * xOf(parent), 2 * yOf(parent));
      cell.mismatch = -1;
    }
  }
}

/** The first pass over a level, from the top left. */
export function searchLevel(field: usize): void {
  inherit(field);
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) {
      beginCell(x, y);
      // A good match where the neighbours agree needs no more than the last, finest step.
      if (!level && bestCost < SETTLED_COST) {
        endCell();
        continue;
      }
      consider(0);
      consider(cellAt(x + 2, y).vector);
      consider(cellAt(x, y + 2).vector);
      if (level == levels - 1) considerSquare(0, WHOLE_SAMPLE, COARSEST_RANGE_SAMPLES);
      // Something small and fast is lost on the coarser levels.
      else if (level && bestMismatch > POOR_MISMATCH) considerSquare(best, 2 * WHOLE_SAMPLE, 2);
      descend(WHOLE_SAMPLE);
      if (!level) descend(WHOLE_SAMPLE / 2);
      endCell();
    }
  }
}

/** The second pass, from the bottom right. `opposite` is the field from the other picture back to this one, or 0. */
export function reviseLevel(opposite: usize): void {
  const oppositeGrid = opposite ? gridOf(opposite, level) : grid;
  for (let y = rows - 1; y >= 0; y--) {
    for (let x = columns - 1; x >= 0; x--) {
      beginCell(x, y);
      if (opposite) {
        consider(reversed(arrivalCell(oppositeGrid, columns, rows, x, y, best).vector));
        consider(reversed(nearestCell(oppositeGrid, columns, rows, x, y).vector));
      }
      if (level || distance(best, cellAt(x, y).vector) > WHOLE_SAMPLE) descend(WHOLE_SAMPLE);
      if (!level) descend(1);
      endCell();
    }
  }
}
