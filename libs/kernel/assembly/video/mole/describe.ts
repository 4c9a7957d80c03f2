// The MOLE's writer: runs the reader's derivation on a decoded picture, and notes what it would get wrong.
import { alignToByte, bitsWritten, finishWriting, startWriting, writeBits } from '../../common/bit-writer';
import { clearBlock } from '../../common/idct';
import { cbOffset, firstBlock, lumaOffset } from '../picture/geometry';
import {
  BACKWARD,
  FORWARD,
  INTRA,
  LEVEL_BYTES,
  LEVEL_ESCAPED,
  LEVEL_LAST,
  LEVEL_POSITION,
  LEVEL_SHIFT,
  Macroblock,
  MISSING,
  MOTION_DUAL_PRIME,
} from '../picture/macroblock';
import { FRAME_PICTURE, P_PICTURE, Picture, picture, TOP_FIELD } from '../picture/picture';
import { ALL_PLANES, predictMacroblock } from '../picture/predict';
import { scanTable } from '../picture/scan';
import { coefficientWord, coefficientWords } from '../syntax/coefficient-codes';
import { writeCorrections } from './corrections';
import { slotsInUse, writeDecisions } from './decisions';
import { beginDeriving, deriveBlock, levelAt, occupiedPositions } from './derive';
import { hiddenBlocks, tallies } from './visible';

/** For each block: its corrections, their positions, and the positions of its needless escapes. */
const AMOUNTS = memory.data(8 * 128, 16);
const WRONG = memory.data(8 * 8, 16);
const ESCAPED = memory.data(8 * 8, 16);

/** The frame's macroblock that holds the record of one in the selected picture; two fields' rows go by turns. */
@inline
export function spanOf(spans: usize, column: i32, row: i32): usize {
  const frameRow = picture.structure == FRAME_PICTURE ? row : 2 * row + <i32>picture.secondField;
  return spans + 8 * (frameRow * picture.columns + column);
}

function needlessEscapes(entries: usize, intra: bool): u64 {
  const words = coefficientWords(<i32>(intra && picture.intraVlcFormat));
  let positions: u64 = 0;
  for (let entry = 0, next = 0; !(entry & LEVEL_LAST); entries += LEVEL_BYTES) {
    entry = load<i32>(entries);
    const position = entry & LEVEL_POSITION;
    if (entry & LEVEL_ESCAPED && coefficientWord(words, position - next, abs(entry >> LEVEL_SHIFT))) {
      positions |= (<u64>1) << (<u64>position);
    }
    next = position + 1;
  }
  return positions;
}

/** Turns a block's derived levels into the true ones less those, and gives the address after its entries. */
@inline
function subtractFromTruth(block: i32, entries: usize, intra: bool): usize {
  const amounts = AMOUNTS + 128 * block;
  const scan = scanTable();
  let entry: i32;
  let flags = 0;
  let end = entries;
  do {
    entry = load<i32>(end);
    end += LEVEL_BYTES;
    flags |= entry;
    const amount = amounts + ((<i32>load<u8>(scan + (entry & LEVEL_POSITION))) << 1);
    store<i16>(amount, <i32>load<i16>(amount) - (entry >> LEVEL_SHIFT));
  } while (!(entry & LEVEL_LAST));
  const wrong = occupiedPositions(amounts);
  for (let left = wrong; left; left &= left - 1) {
    store<i16>(levelAt(amounts, <i32>ctz(left)), -(<i32>load<i16>(levelAt(amounts, <i32>ctz(left)))));
  }
  store<u64>(WRONG + 8 * block, wrong);
  store<u64>(ESCAPED + 8 * block, flags & LEVEL_ESCAPED ? needlessEscapes(entries, intra) : 0);
  return end;
}

function describeLevels(macroblock: Macroblock, column: i32, row: i32, prediction: usize): void {
  const intra = (macroblock.type & INTRA) != 0;
  const luma = lumaOffset(column, row);
  const cb = cbOffset(column, row);
  const hidden = hiddenBlocks(column, row, macroblock.fieldDct);
  if (!intra) predictMacroblock(prediction, macroblock, column, row, ALL_PLANES);
  let corrected = 0;
  let outright = hidden;
  let entries = macroblock.levels;
  for (let pattern = <i32>macroblock.pattern; pattern; pattern ^= 0x80 >> firstBlock(pattern)) {
    const block = firstBlock(pattern);
    const flag = 0x80 >> block;
    if (hidden & flag) clearBlock(AMOUNTS + 128 * block);
    else deriveBlock(AMOUNTS + 128 * block, macroblock, block, luma, cb, prediction);
    const end = subtractFromTruth(block, entries, intra);
    if (load<u64>(WRONG + 8 * block) | load<u64>(ESCAPED + 8 * block)) {
      corrected |= flag;
      // Where steps are finer than the samples' rounding, a sparse block has more wrong levels than true ones.
      if (<i32>popcnt(load<u64>(WRONG + 8 * block)) > <i32>(end - entries) / LEVEL_BYTES) {
        outright |= flag;
        clearBlock(AMOUNTS + 128 * block);
        subtractFromTruth(block, entries, intra);
      }
    }
    entries = end;
  }
  tallies.levels += macroblock.levelCount;
  writeBits(<i32>(corrected != 0), 1);
  if (corrected) writeBlocks(macroblock.pattern, corrected, outright, hidden);
}

function writeBlocks(pattern: i32, corrected: i32, outright: i32, hidden: i32): void {
  for (; pattern; pattern ^= 0x80 >> firstBlock(pattern)) {
    const block = firstBlock(pattern);
    const flag = 0x80 >> block;
    writeBits(<i32>((corrected & flag) != 0), 1);
    if (!(corrected & flag)) continue;
    const wrong = load<u64>(WRONG + 8 * block);
    const escaped = load<u64>(ESCAPED + 8 * block);
    writeCorrections(AMOUNTS + 128 * block, wrong, (outright & flag) != 0, escaped);
    if (hidden & flag) tallies.hiddenLevels += <i32>(popcnt(wrong) + popcnt(escaped));
    else tallies.corrections += <i32>(popcnt(wrong) + popcnt(escaped));
  }
}

/** The other frames that a macroblock predicts from. A second P field's opposite parity is in its own frame. */
@inline
function directionsOf(macroblock: Macroblock): i32 {
  const directions = (<i32>macroblock.type) & (FORWARD | BACKWARD);
  if (!picture.secondField || picture.type != P_PICTURE || !directions || macroblock.motion == MOTION_DUAL_PRIME) {
    return directions;
  }
  const slots = slotsInUse(macroblock);
  return ((<i32>macroblock.fieldSelect) & slots) == (picture.structure == TOP_FIELD ? slots : 0) ? 0 : directions;
}

/**
 * Describes a decoded picture at `output`: with `spans`, as a record of decisions and corrections for each macroblock,
 * whose offset is counted from `firstOffset`; without, as corrections alone. `shown` is its frame as the baseband will
 * have it, and `prediction` is a spare frame. Gives the length in bytes, above four bits that hold FORWARD and BACKWARD
 * if it predicts from those frames.
 */
export function describeMacroblocks(
  subject: Picture,
  shown: usize,
  prediction: usize,
  spans: usize,
  firstOffset: i32,
  scratchEnd: usize,
  output: usize,
): i32 {
  beginDeriving(subject, shown);
  startWriting(scratchEnd);
  let directions = 0;
  for (let row = 0; row < picture.rows; row++) {
    for (let column = 0; column < picture.columns; column++) {
      const macroblock = picture.macroblock(row * picture.columns + column);
      const start = bitsWritten() >> 3;
      if (macroblock.status != MISSING) {
        directions |= directionsOf(macroblock);
        if (spans) writeDecisions(macroblock);
        if (macroblock.pattern) describeLevels(macroblock, column, row, prediction);
      }
      if (!spans) continue;
      alignToByte();
      store<i32>(spanOf(spans, column, row), firstOffset + start);
      store<i32>(spanOf(spans, column, row), (bitsWritten() >> 3) - start, 4);
    }
  }
  return (finishWriting(output) << 4) | directions;
}
