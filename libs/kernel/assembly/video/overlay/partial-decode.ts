// Decodes only the macroblocks that are asked for. Needs are traced back through the references, and met forwards.
import { copyMacroblockSamples, layOutBlocks } from '../picture/geometry';
import { MISSING } from '../picture/macroblock';
import { B_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import { reconstructMacroblock } from '../picture/reconstruct';
import { parseSlices } from '../syntax/parse-slices';
import { needPrediction } from './footprint';
import { DECODED, fieldShift, hasFlag, lower, NEEDED, ownFields, PARSED, raise, ROW_BYTES, Sheet } from './sheet';

export const SUMMARY = ROW_BYTES - 1;

/**
 * Parses a row of the selected picture, if it is not parsed yet. An MPEG-1 slice can span any rows, so there it parses
 * all.
 */
export function parseRow(subject: Picture, sheet: Sheet, row: i32, scratch: usize): void {
  if (hasFlag(sheet, SUMMARY, row, PARSED)) return;
  const first = picture.mpeg1 ? 0 : row,
    end = picture.mpeg1 ? picture.rows : row + 1;
  parseSlices(subject, first, end, scratch);
  for (let parsed = first; parsed < end; parsed++) raise(sheet.summary(parsed << fieldShift()), ownFields() * PARSED);
}

/** Asks a sheet for the cells under one of the selected picture's macroblocks. */
export function needPlace(sheet: usize, column: i32, row: i32, fields: i32): void {
  if (!sheet) return;
  changetype<Sheet>(sheet).need(column, row << fieldShift(), fields);
  if (fieldShift()) changetype<Sheet>(sheet).need(column, 2 * row + 1, fields);
}

/** Passes a picture's needs on to its references. A second field goes before the first, which it may predict from. */
export function traceNeeds(subject: Picture, sheet: Sheet, scratch: usize): void {
  selectPicture(subject);
  for (let row = 0; row < picture.rows; row++) {
    if (!hasFlag(sheet, SUMMARY, row, NEEDED)) continue;
    parseRow(subject, sheet, row, scratch);
    for (let column = 0; column < picture.columns; column++) {
      if (!hasFlag(sheet, column, row, NEEDED)) continue;
      const macroblock = picture.macroblock(row * picture.columns + column);
      if (macroblock.status == MISSING) needPlace(sheet.forward, column, row, ownFields());
      else needPrediction(sheet, macroblock, column, row);
    }
  }
}

@inline
function settle(sheet: Sheet, column: i32, row: i32): void {
  for (let cellRow = row << fieldShift(); cellRow < (row + 1) << fieldShift(); cellRow++) {
    lower(sheet.cell(column, cellRow), ownFields() * NEEDED);
    raise(sheet.cell(column, cellRow), ownFields() * DECODED);
  }
}

/**
 * Decodes a picture's needed macroblocks, once its references' are. One that was lost takes the samples at its place in
 * the forward reference. Gives the number of those.
 */
export function meetNeeds(subject: Picture, sheet: Sheet): i32 {
  selectPicture(subject);
  layOutBlocks();
  let lost = 0;
  for (let row = 0; row < picture.rows; row++) {
    if (!hasFlag(sheet, SUMMARY, row, NEEDED)) continue;
    for (let column = 0; column < picture.columns; column++) {
      if (!hasFlag(sheet, column, row, NEEDED)) continue;
      const macroblock = picture.macroblock(row * picture.columns + column);
      if (macroblock.status == MISSING) {
        copyMacroblockSamples(picture.target, picture.forward, column, row);
        lost++;
      } else {
        reconstructMacroblock(picture.target, macroblock, column, row);
      }
      if (picture.type != B_PICTURE) copyMacroblockSamples(sheet.output, picture.target, column, row);
      settle(sheet, column, row);
    }
    settle(sheet, SUMMARY, row);
  }
  sheet.pending = false;
  return lost;
}
