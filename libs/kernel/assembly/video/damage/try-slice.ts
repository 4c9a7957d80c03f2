// Parses the slices of a damaged picture one at a time, so that the host can see how each ended, and try it again.
import { bitPosition } from '../../common/bit-reader';
import { MISSING, STARTS_SLICE } from '../picture/macroblock';
import { Picture } from '../picture/picture';
import { parseSlices, sliceRow } from '../syntax/parse-slices';

/**
 * How a slice ended. libs/video/damage/reparse.ts reads these words; the bits that each macroblock took follow them.
 */
@unmanaged
class Outcome {
  first: i32;
  end: i32;
  isLegal: i32;
  /** From the end of the start code. */
  stopBit: i32;
  /** Where the slice's levels start. */
  levels: usize;
}

const BOUNDS = memory.data(8, 4);

export function forgetMacroblocks(subject: Picture, first: i32, end: i32): void {
  for (let address = first; address < end; address++) subject.macroblock(address).clear();
}

@inline
function startsAt(subject: Picture, address: i32, offset: i32): bool {
  const macroblock = subject.macroblock(address);
  return (macroblock.form & STARTS_SLICE) != 0 && macroblock.sliceOffset == offset;
}

/**
 * Parses the slice in some bytes of the picture's data. With `again`, the last try, which `outcome` still holds, is
 * undone first.
 */
export function trySlice(
  subject: Picture,
  offset: i32,
  endOffset: i32,
  again: bool,
  scratch: usize,
  outcome: Outcome,
): void {
  if (again) {
    forgetMacroblocks(subject, outcome.first, outcome.end);
    subject.levelsEnd = outcome.levels;
  }
  outcome.levels = subject.levelsEnd;
  const slices = subject.slices;
  const sliceCount = subject.sliceCount;
  const lossCount = subject.lossCount;
  store<i32>(BOUNDS, offset);
  store<i32>(BOUNDS, endOffset, 4);
  subject.slices = BOUNDS;
  subject.sliceCount = 1;
  subject.lossCount = 0;
  const rowStart = sliceRow(subject, 0) * subject.columns;
  outcome.isLegal = i32(parseSlices(subject, 0, subject.rows, scratch) == 0);
  outcome.stopBit = bitPosition;
  subject.slices = slices;
  subject.sliceCount = sliceCount;
  subject.lossCount = lossCount;

  let address = rowStart;
  while (address < subject.macroblockCount && !startsAt(subject, address, offset)) address++;
  if (address == subject.macroblockCount) {
    outcome.first = outcome.end = rowStart;
    return;
  }
  outcome.first = address;
  for (
    let to = changetype<usize>(outcome) + offsetof<Outcome>();
    address < subject.macroblockCount;
    address++, to += 4
  ) {
    const macroblock = subject.macroblock(address);
    if (macroblock.status == MISSING || (address > outcome.first && macroblock.form & STARTS_SLICE)) break;
    store<i32>(to, macroblock.bits);
  }
  outcome.end = address;
  // The macroblock that failed may be marked as the slice's start.
  if (address == outcome.first) subject.macroblock(address).clear();
}
