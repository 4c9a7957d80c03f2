// The macroblocks around the current one (6.4.9). One in another slice is not available.
import { INTRA_4X4, MACROBLOCK_BYTES, Macroblock, columns, macroblockAt } from './picture';

export const LEFT = 1;
export const ABOVE = 2;
export const ABOVE_RIGHT = 4;
export const ABOVE_LEFT = 8;

/** Stands for a neighbour that is not available, so that most readers need no test. */
const ABSENT = memory.data(MACROBLOCK_BYTES, 16);
export const NO_REFERENCE = -2;
export const NO_TOTAL = 64;
export const NO_MODE = -1;

export let current = changetype<Macroblock>(ABSENT);
export let left = changetype<Macroblock>(ABSENT);
export let above = changetype<Macroblock>(ABSENT);
export let aboveRight = changetype<Macroblock>(ABSENT);
export let aboveLeft = changetype<Macroblock>(ABSENT);
export let column = 0;
export let row = 0;

export function initialiseNeighbours(): void {
  const absent = changetype<Macroblock>(ABSENT);
  memory.fill(absent.totals, <u8>NO_TOTAL, 24);
  memory.fill(absent.referenceIndices, <u8>NO_REFERENCE, 4);
  memory.fill(absent.intraModes, <u8>NO_MODE, 16);
}

@inline
function neighbour(exists: bool, address: i32, slice: i32): Macroblock {
  return exists && macroblockAt(address).slice == slice ? macroblockAt(address) : changetype<Macroblock>(ABSENT);
}

export function moveTo(address: i32, slice: i32): void {
  row = address / columns;
  column = address - row * columns;
  current = macroblockAt(address);
  left = neighbour(column > 0, address - 1, slice);
  above = neighbour(row > 0, address - columns, slice);
  aboveRight = neighbour(row > 0 && column + 1 < columns, address - columns + 1, slice);
  aboveLeft = neighbour(row > 0 && column > 0, address - columns - 1, slice);
}

/** The neighbours whose samples intra prediction may use. */
export function intraNeighbours(constrained: bool): i32 {
  const leastKind: u8 = constrained ? <u8>INTRA_4X4 : 1;
  return (
    (left.kind >= leastKind ? LEFT : 0) |
    (above.kind >= leastKind ? ABOVE : 0) |
    (aboveRight.kind >= leastKind ? ABOVE_RIGHT : 0) |
    (aboveLeft.kind >= leastKind ? ABOVE_LEFT : 0)
  );
}
