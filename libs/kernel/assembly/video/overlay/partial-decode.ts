// Decodes only the macroblocks that are asked for. Needs are traced back through the references, and met forwards.
import { copyMacroblockSamples, layOutBlocks } from '../picture/geometry';
import { MISSING } from '../picture/macroblock';
import { B_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import { reconstructMacroblock } from '../picture/reconstruct';
import { parseSlices } from '../syntax/parse-slices';
import { needPrediction } from './footprint';
import {
  DECODED,
  fieldShift,
  hasFlag,
  lower,
  NEEDED,
  ownFields,
  PARSED,
  raise,
  ROW_BYTES,
  PartialFrame,
} from './partial-frame';

const SUMMARY = ROW_BYTES - 1;

/**
 * Parses a row of the selected picture, if it is not parsed yet. An MPEG-1 slice can span any rows, so there it parses
 * all.
 */
export function parseRow(subject: Picture, partial: PartialFrame, row: i32, scratch: usize): void {
  if (hasFlag(partial, SUMMARY, row, PARSED)) return;
  const first = picture.mpeg1 ? 0 : row;
  const end = picture.mpeg1 ? picture.rows : row + 1;
  parseSlices(subject, first, end, scratch);
  for (let parsed = first; parsed < end; parsed++) raise(partial.summary(parsed << fieldShift()), ownFields() * PARSED);
}

/** Asks a partial frame for the cells under one of the selected picture's macroblocks. */
export function needPlace(partial: usize, column: i32, row: i32, fields: i32): void {
  if (!partial) return;
  changetype<PartialFrame>(partial).need(column, row << fieldShift(), fields);
  if (fieldShift()) changetype<PartialFrame>(partial).need(column, 2 * row + 1, fields);
}

/** Passes a picture's needs on to its references. A second field goes before the first, which it may predict from. */
export function traceNeeds(subject: Picture, partial: PartialFrame, scratch: usize): void {
  selectPicture(subject);
  for (let row = 0; row < picture.rows; row++) {
    if (!hasFlag(partial, SUMMARY, row, NEEDED)) continue;
    parseRow(subject, partial, row, scratch);
    for (let column = 0; column < picture.columns; column++) {
      if (!hasFlag(partial, column, row, NEEDED)) continue;
      const macroblock = picture.macroblock(row * picture.columns + column);
      if (macroblock.status == MISSING) needPlace(partial.forward, column, row, ownFields());
      else needPrediction(partial, macroblock, column, row);
    }
  }
}

@inline
function settle(partial: PartialFrame, column: i32, row: i32): void {
  for (let cellRow = row << fieldShift(); cellRow < (row + 1) << fieldShift(); cellRow++) {
    lower(partial.cell(column, cellRow), ownFields() * NEEDED);
    raise(partial.cell(column, cellRow), ownFields() * DECODED);
  }
}

/**
 * Decodes a picture's needed macroblocks, once its references' are. One that was lost takes the samples at its place in
 * the forward reference. Gives the number of those.
 */
export function meetNeeds(subject: Picture, partial: PartialFrame): i32 {
  selectPicture(subject);
  layOutBlocks();
  let lost = 0;
  for (let row = 0; row < picture.rows; row++) {
    if (!hasFlag(partial, SUMMARY, row, NEEDED)) continue;
    for (let column = 0; column < picture.columns; column++) {
      if (!hasFlag(partial, column, row, NEEDED)) continue;
      const macroblock = picture.macroblock(row * picture.columns + column);
      if (macroblock.status == MISSING) {
        copyMacroblockSamples(picture.target, picture.forward, column, row);
        lost++;
      } else {
        reconstructMacroblock(picture.target, macroblock, column, row);
      }
      if (picture.type != B_PICTURE) copyMacroblockSamples(partial.output, picture.target, column, row);
      settle(partial, column, row);
    }
    settle(partial, SUMMARY, row);
  }
  partial.pending = false;
  return lost;
}
