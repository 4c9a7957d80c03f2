// Puts a keyed picture's slices together: those with a macroblock to code are written anew, and the rest are copied.
import { finishWriting, startWriting } from '../../common/bit-writer';
import { layOutBlocks } from '../picture/geometry';
import { MISSING, STARTS_SLICE } from '../picture/macroblock';
import { I_PICTURE, Picture, picture } from '../picture/picture';
import { describeFirstGeneration } from '../recode/first-generation';
import { prepareQuantisers } from '../recode/residual';
import { current, EFFORT_NORMAL, moveTo, settings, spareRecord } from '../recode/state';
import { sliceRow, sliceStart } from '../syntax/parse-slices';
import { beginSlice, typeBefore, writeMacroblock } from '../syntax/write-slices';
import { KEYED, markOf, REFIT, rowMark, selectOutput, totals, YIELDS } from './marks';
import { recodeMarked } from './recode-macroblock';
import { Sheet } from './sheet';

/** A slice's last vector can end in this many zero bytes, which look like stuffing. */
const KEPT_ZERO_BYTES = 2;

let source: usize = 0;
let keyed: usize = 0;
let statuses: usize = 0;
let scale: f32 = 0;
let yieldRatio: f32 = 0;

/** `directions` are those in which a new prediction may be made. `statusesAt` gets a byte for each macroblock coded. */
export function configureRewrite(keyedFrame: usize, directions: i32, overlayScale: f32, ratio: f32, statusesAt: usize): void {
  keyed = keyedFrame;
  scale = overlayScale;
  yieldRatio = ratio;
  statuses = statusesAt;
  settings.directions = directions;
  settings.effort = EFFORT_NORMAL;
}

/** What was lost stays lost, for the viewer's decoder to conceal, unless the overlay is on it. */
@inline
function isAbsent(address: i32, column: i32, row: i32): bool {
  return picture.macroblock(address).status == MISSING && markOf(column, row) < REFIT;
}

@inline
function endsSlice(address: i32, column: i32, row: i32, end: i32): bool {
  if (address + 1 == end || picture.macroblock(address + 1).form & STARTS_SLICE) return true;
  return column + 1 == picture.columns ? isAbsent(address + 1, 0, row + 1) : isAbsent(address + 1, column + 1, row);
}

function openSlice(address: i32): void {
  const head = picture.macroblock(address);
  const code = head.sliceQuantiserScaleCode ? <i32>head.sliceQuantiserScaleCode : <i32>head.quantiserScaleCode;
  // The extension may promise that every macroblock is intra.
  beginSlice(address, max(code, 1), picture.type == I_PICTURE ? head.sliceExtension : 0);
  totals.rewrittenSlices++;
}

function writeMarked(column: i32, row: i32, mark: i32, maySkip: bool): void {
  const macroblock = spareRecord(0);
  moveTo(column, row);
  current.maySkip = maySkip;
  current.previousType = typeBefore();
  settings.wanted = mark == KEYED ? keyed : source;
  recodeMarked(macroblock, picture.macroblock(current.address), mark, scale, yieldRatio);
  writeMacroblock(macroblock, maySkip);
  store<u8>(statuses + current.address, macroblock.status);
  if (mark != YIELDS) totals.spentBits += macroblock.bits;
}

function writeRows(firstRow: i32, endRow: i32, scratchEnd: usize, output: usize): i32 {
  const end = endRow * picture.columns;
  let opens = true;
  startWriting(scratchEnd);
  for (let row = firstRow; row < endRow; row++) {
    for (let column = 0, address = row * picture.columns; column < picture.columns; column++, address++) {
      if (isAbsent(address, column, row)) continue;
      if (opens) openSlice(address);
      const closes = endsSlice(address, column, row, end), mark = markOf(column, row);
      if (mark >= REFIT) writeMarked(column, row, mark, !opens && !closes);
      else writeMacroblock(picture.macroblock(address), !opens && !closes);
      opens = closes;
    }
  }
  return finishWriting(output);
}

/** Copies a slice without its stuffing. */
function copySlice(subject: Picture, slice: i32, output: usize): i32 {
  const start = subject.data + sliceStart(subject, slice), length = sliceStart(subject, slice + 1) - sliceStart(subject, slice);
  let content = length;
  while (content >= 8 && load<u64>(start + content - 8) == 0) content -= 8;
  while (load<u8>(start + content - 1) == 0) content--;
  const kept = min(content + KEPT_ZERO_BYTES, length);
  memory.copy(output, start, kept);
  totals.copiedSlices++;
  return kept;
}

/** Writes all of a picture's slices at `output`, and gives their length. It can be done again, at another scale. */
export function rewriteSlices(subject: Picture, sheet: Sheet, scratchEnd: usize, output: usize): i32 {
  selectOutput(subject, sheet);
  layOutBlocks();
  prepareQuantisers(0.5, 1);
  describeFirstGeneration(subject, 0);
  source = subject.target;
  totals.spentBits = totals.copiedSlices = totals.rewrittenSlices = 0;
  // An MPEG-1 slice can span any rows. One with no marked macroblock comes out as the bits that it had.
  if (picture.mpeg1) return writeRows(0, picture.rows, scratchEnd, output);
  let length = 0, nextRow = 0;
  for (let slice = 0; slice <= subject.sliceCount; slice++) {
    const last = slice == subject.sliceCount, row = last ? picture.rows - 1 : sliceRow(subject, slice);
    const inPicture = row < picture.rows;
    for (; inPicture && nextRow <= row; nextRow++) {
      if (rowMark(nextRow) >= REFIT) length += writeRows(nextRow, nextRow + 1, scratchEnd, output + length);
    }
    if (!last && !(inPicture && rowMark(row) >= REFIT)) length += copySlice(subject, slice, output + length);
  }
  return length;
}
