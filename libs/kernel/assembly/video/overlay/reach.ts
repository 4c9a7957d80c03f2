// Finds the macroblocks that an overlay reaches, directly or through prediction, and what each of them needs.
import { layOutBlocks } from '../picture/geometry';
import { CLONED, MISSING, REFITTED } from '../picture/macroblock';
import { B_PICTURE, I_PICTURE, P_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import { reconstructMacroblock } from '../picture/reconstruct';
import { quantiserScale } from '../picture/scan';
import { ENERGIES_BYTES, measureChroma, measureLuma } from '../recode/energy';
import { moveTo, settings } from '../recode/state';
import { predictsFromChange } from './footprint';
import {
  clearMarks,
  clearRowSummary,
  DRIFTS,
  KEYED,
  markAt,
  REFIT,
  rowMark,
  selectOutput,
  setMark,
  totals,
  UNTOUCHED,
  YIELDS,
} from './marks';
import { needPlace, parseRow } from './partial-decode';
import { BOTH, CHANGED, fieldShift, ownFields, PartialFrame } from './partial-frame';

/**
 * In squared quantiser steps. Quantising leaves about five in a block, so a drift of less than this is not worth a bit.
 */
const REFERENCE_DRIFT: f32 = 2;
const B_DRIFT: f32 = 4;
/**
 * However coarse the source, the steps that measure a drift are no larger than these, so that no ghost of the logo
 * shows.
 */
const MOST_DRIFT_SCALE = 14;
const MOST_KEYED_DRIFT_SCALE = 6;

const ENERGIES = memory.data(ENERGIES_BYTES, 16);

function changedWithin(partial: usize, firstRow: i32, lastRow: i32): bool {
  if (!partial) return false;
  for (let row = max(firstRow, 0); row <= min(lastRow, picture.frameRows - 1); row++) {
    if (load<u8>(changetype<PartialFrame>(partial).summary(row)) & (BOTH * CHANGED)) return true;
  }
  return false;
}

/** How many rows of cells the f_codes let a vector cross (H.262 table 7-8). Dual prime stretches one by half again. */
function reachInRows(direction: i32, dualPrime: bool): i32 {
  const lines = 4 << (min(picture.fCode(direction, 1), 9) + ((picture.fullPel >> direction) & 1) + fieldShift());
  return ((dualPrime ? lines + (lines >> 1) + 4 : lines) + 15) >> 4;
}

/** Whether, going by the picture's header alone, a row could predict from a changed cell. */
function mayPredictFromChange(partial: PartialFrame, row: i32, dualPrime: bool): bool {
  if (picture.type == I_PICTURE) return false;
  const first = row << fieldShift();
  const last = first + fieldShift();
  const reach = reachInRows(0, dualPrime);
  if (changedWithin(partial.forward, first - reach, last + reach)) return true;
  if (picture.type == P_PICTURE) {
    return picture.secondField && changedWithin(changetype<usize>(partial), first - reach, last + reach);
  }
  return changedWithin(partial.backward, first - reachInRows(1, false), last + reachInRows(1, false));
}

/** The samples of a macroblock, and those that `recodeMarked` may predict it from. */
function needForRecoding(partial: PartialFrame, column: i32, row: i32): void {
  needPlace(changetype<usize>(partial), column, row, picture.secondField ? BOTH : ownFields());
  needPlace(partial.forward, column, row, ownFields());
  needPlace(partial.backward, column, row, ownFields());
}

/**
 * Marks the macroblocks that the overlay covers or that predict from a changed cell, and asks for their samples. Gives
 * their number. `coverage` has a byte for each cell, and is 0 where the overlay is not shown; it lies within the rows
 * given.
 */
export function markReach(
  subject: Picture,
  partial: PartialFrame,
  coverage: usize,
  firstRow: i32,
  endRow: i32,
  dualPrime: bool,
  scratch: usize,
): i32 {
  selectPicture(subject);
  clearMarks();
  let count = 0;
  for (let row = 0; row < picture.rows; row++) {
    const cellRow = row << fieldShift();
    const cells = coverage + cellRow * picture.columns;
    const covered = coverage != 0 && cellRow + fieldShift() >= firstRow && cellRow < endRow;
    if (!covered && !mayPredictFromChange(partial, row, dualPrime)) continue;
    parseRow(subject, partial, row, scratch);
    for (let column = 0; column < picture.columns; column++) {
      const macroblock = picture.macroblock(row * picture.columns + column);
      const keyed =
        covered && (load<u8>(cells + column) | load<u8>(cells + column + fieldShift() * picture.columns)) != 0;
      if (!keyed && (macroblock.status == MISSING || !predictsFromChange(partial, macroblock, column, row))) continue;
      setMark(column, row, keyed ? KEYED : REFIT);
      needForRecoding(partial, column, row);
      count++;
    }
  }
  return count;
}

/**
 * The largest squared error that a macroblock's old bits now leave in any of its blocks. Leaves its samples in the
 * target.
 */
function errorOfOldBits(column: i32, row: i32): f32 {
  const macroblock = picture.macroblock(row * picture.columns + column);
  if (macroblock.status == MISSING) return f32.MAX_VALUE;
  moveTo(column, row);
  reconstructMacroblock(picture.target, macroblock, column, row);
  measureLuma(picture.target, 0, ENERGIES);
  measureChroma(picture.target, 0, ENERGIES);
  let worst: f32 = 0;
  for (let block = 0; block < picture.blockCount; block++) worst = max(worst, load<f32>(ENERGIES + block * 4));
  return worst;
}

/**
 * Tries each marked macroblock's old bits on the output's references. One that still gives the source's samples is
 * unmarked, and one that nearly gives those wanted keeps its bits: coding it again would change all its samples, and so
 * spread the change to more macroblocks of the next picture. `keyed` is the source with the overlay on it.
 */
export function narrowReach(subject: Picture, partial: PartialFrame, keyed: usize): void {
  selectOutput(subject, partial);
  layOutBlocks();
  const drift = picture.type == B_PICTURE ? B_DRIFT : REFERENCE_DRIFT;
  for (let row = 0; row < picture.rows; row++) {
    if (!rowMark(row)) continue;
    clearRowSummary(row);
    for (let column = 0; column < picture.columns; column++) {
      let mark = markAt(row * picture.columns + column);
      if (!mark) continue;
      settings.wanted = mark == KEYED ? keyed : subject.target;
      const error = errorOfOldBits(column, row);
      const scale = quantiserScale(max(<i32>picture.macroblock(row * picture.columns + column).quantiserScaleCode, 1));
      const step = <f32>min(scale, mark == KEYED ? MOST_KEYED_DRIFT_SCALE : MOST_DRIFT_SCALE);
      if (error < drift * step * step) {
        mark = error == 0 && mark == REFIT ? UNTOUCHED : DRIFTS;
      } else {
        totals.recoded++;
        totals.oldScales += scale;
      }
      setMark(column, row, mark);
    }
  }
}

/**
 * Marks a row's untouched macroblocks of at least `leastBits` to give up bits, until those marked hold `wantedBits`.
 * Gives the bits that they hold.
 */
export function markYielding(
  subject: Picture,
  partial: PartialFrame,
  row: i32,
  leastBits: i32,
  wantedBits: i32,
  scratch: usize,
): i32 {
  selectPicture(subject);
  parseRow(subject, partial, row, scratch);
  let heldBits = 0;
  for (let column = 0; column < picture.columns && heldBits < wantedBits; column++) {
    const macroblock = picture.macroblock(row * picture.columns + column);
    if (markAt(row * picture.columns + column) >= REFIT || macroblock.status == MISSING) continue;
    if (!macroblock.pattern || <i32>macroblock.bits < leastBits) continue;
    setMark(column, row, YIELDS);
    needPlace(changetype<usize>(partial), column, row, ownFields());
    heldBits += macroblock.bits;
    totals.yielded++;
  }
  return heldBits;
}

/**
 * Records the marked macroblocks as changed, and completes `statuses`, where `rewriteSlices` left those of the ones
 * that it coded.
 */
export function finishKeying(subject: Picture, partial: PartialFrame, statuses: usize): void {
  selectPicture(subject);
  for (let row = 0; row < picture.rows; row++) {
    const first = statuses + row * picture.columns;
    if (!rowMark(row)) memory.fill(first, <u8>CLONED, picture.columns);
    for (let column = 0; rowMark(row) && column < picture.columns; column++) {
      const mark = markAt(row * picture.columns + column);
      if (mark < REFIT) store<u8>(first + column, mark ? REFITTED : CLONED);
      if (!mark) continue;
      partial.raise(column, row << fieldShift(), ownFields() * CHANGED);
      partial.raise(column, (row << fieldShift()) + fieldShift(), ownFields() * CHANGED);
    }
  }
}
