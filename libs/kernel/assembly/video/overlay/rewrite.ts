// Puts a keyed picture's slices together: those with a macroblock to code are spliced, and the rest are copied.
import { layOutBlocks } from '../picture/geometry';
import { MISSING, STARTS_SLICE } from '../picture/macroblock';
import { Picture, picture } from '../picture/picture';
import { sliceRow, sliceStart } from '../syntax/parse-slices';
import { markAt, REFIT, rowMark, selectOutput, totals } from './marks';
import { prepareRecoding } from './recode-macroblock';
import { PartialFrame } from './partial-frame';
import { spliceSlice } from './splice';

/** A slice's last vector can end in this many zero bytes, which look like stuffing. */
const KEPT_ZERO_BYTES = 2;

/** What was lost stays lost, for the viewer's decoder to conceal, unless the overlay is on it. */
@inline
function isAbsent(address: i32): bool {
  return picture.macroblock(address).status == MISSING && markAt(address) < REFIT;
}

function writeRows(firstRow: i32, endRow: i32, scratchEnd: usize, output: usize): i32 {
  const limit = endRow * picture.columns;
  let length = 0;
  for (let first = firstRow * picture.columns, end = first; first < limit; first = end) {
    end++;
    if (isAbsent(first)) continue;
    while (end < limit && !(picture.macroblock(end).form & STARTS_SLICE) && !isAbsent(end)) end++;
    length += spliceSlice(first, end, scratchEnd, output + length);
  }
  return length;
}

/** Copies a slice without its stuffing. */
function copySlice(subject: Picture, slice: i32, output: usize): i32 {
  const start = subject.data + sliceStart(subject, slice);
  const length = sliceStart(subject, slice + 1) - sliceStart(subject, slice);
  let content = length;
  while (content >= 8 && load<u64>(start + content - 8) == 0) content -= 8;
  while (load<u8>(start + content - 1) == 0) content--;
  const kept = min(content + KEPT_ZERO_BYTES, length);
  memory.copy(output, start, kept);
  totals.copiedSlices++;
  return kept;
}

/** Writes all of a picture's slices at `output`, and gives their length. It can be done again, on other terms. */
export function rewriteSlices(subject: Picture, partial: PartialFrame, scratchEnd: usize, output: usize): i32 {
  selectOutput(subject, partial);
  layOutBlocks();
  prepareRecoding(subject);
  totals.spentBits = totals.copiedSlices = totals.rewrittenSlices = 0;
  // An MPEG-1 slice can span any rows, and all of them are parsed together.
  for (let row = 0; picture.mpeg1 && row < picture.rows; row++) {
    if (rowMark(row) >= REFIT) return writeRows(0, picture.rows, scratchEnd, output);
  }
  let length = 0;
  let nextRow = 0;
  for (let slice = 0; slice <= subject.sliceCount; slice++) {
    const last = slice == subject.sliceCount;
    const row = last ? picture.rows - 1 : sliceRow(subject, slice);
    const inPicture = row < picture.rows;
    for (; inPicture && nextRow <= row; nextRow++) {
      if (rowMark(nextRow) >= REFIT) length += writeRows(nextRow, nextRow + 1, scratchEnd, output + length);
    }
    if (!last && !(inPicture && rowMark(row) >= REFIT)) length += copySlice(subject, slice, output + length);
  }
  return length;
}
