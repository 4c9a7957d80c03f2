// What is to become of each macroblock of the picture being keyed, and the totals that the host reads.
import { Picture, picture, selectPicture } from '../picture/picture';
import { PartialFrame } from './partial-frame';

export const UNTOUCHED = 0;
/** It keeps its bits, though its prediction has moved a little. */
export const DRIFTS = 1;
// From here on it is coded again.
export const REFIT = 2;
export const KEYED = 3;
/** Untouched, but it gives up bits. */
export const YIELDS = 4;

const MOST_ROWS = 68;
const MOST_COLUMNS = 120;
const MARKS = memory.data(MOST_ROWS * MOST_COLUMNS, 16);
const ROW_MARKS = memory.data(MOST_ROWS, 16);

/** The host reads these as 32-bit integers, in this order. */
@unmanaged
class Totals {
  /** The macroblocks marked REFIT or KEYED, and the sum of their old quantiser_scales. */
  recoded: i32;
  oldScales: i32;
  /** The bits that they took when last written. */
  spentBits: i32;
  yielded: i32;
  copiedSlices: i32;
  rewrittenSlices: i32;
}

export const totals = changetype<Totals>(memory.data(offsetof<Totals>(), 16));

export function keyingTotals(): usize {
  return changetype<usize>(totals);
}

@inline
export function markAt(address: i32): i32 {
  return load<u8>(MARKS + address);
}

/** The highest mark that a row has had since `clearRowSummary`. */
@inline
export function rowMark(row: i32): i32 {
  return load<u8>(ROW_MARKS + row);
}

@inline
export function setMark(column: i32, row: i32, mark: i32): void {
  store<u8>(MARKS + row * picture.columns + column, mark);
  store<u8>(ROW_MARKS + row, max(mark, rowMark(row)));
}

@inline
export function clearRowSummary(row: i32): void {
  store<u8>(ROW_MARKS + row, UNTOUCHED);
}

export function clearMarks(): void {
  memory.fill(MARKS, 0, picture.macroblockCount);
  memory.fill(ROW_MARKS, 0, picture.rows);
  memory.fill(changetype<usize>(totals), 0, offsetof<Totals>());
}

/** Selects a picture as the output's decoder has it: with the output's frames in place of the source's. */
export function selectOutput(subject: Picture, partial: PartialFrame): void {
  selectPicture(subject);
  picture.target = partial.output;
  if (partial.forward) picture.forward = changetype<PartialFrame>(partial.forward).output;
  if (partial.backward) picture.backward = changetype<PartialFrame>(partial.backward).output;
}
