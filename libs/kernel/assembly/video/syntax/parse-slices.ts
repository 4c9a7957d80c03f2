// Finds a picture's slices and reads them into macroblock records (H.262 6.2.4).
import { bitPosition, peekBits, readBits, startReading } from '../../common/bit-reader';
import { findStartCode } from '../../common/bytes';
import { NO_CODE, readCode } from '../../common/code-table';
import { CLONED, INTRA, MISSING, SKIPPED, STARTS_SLICE } from '../picture/macroblock';
import { I_PICTURE, maxSlices, P_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import {
  INCREMENT_BITS,
  INCREMENT_ESCAPE,
  INCREMENT_LOOKUP,
  INCREMENT_STUFFING,
  MAX_INCREMENT,
} from './macroblock-codes';
import { readMacroblock } from './parse-macroblock';
import { predictAsSkipped, resetDcPredictors, resetVectorPredictors } from './predictors';

const START_CODE_BYTES = 4;
const PICTURE_START = 0x00;
const SEQUENCE_START = 0xb3;
const SEQUENCE_END = 0xb7;
const GROUP_START = 0xb8;

/** The stuffing codes before the increment that was read last. */
let stuffingCodes = 0;

/**
 * Lists the slices from `from` up to the next picture, group or sequence code, and gives their number.
 * Other start codes among them, which only damage makes, are listed too and never parsed.
 */
export function findSlices(subject: Picture, data: usize, from: i32, length: i32): i32 {
  const most = maxSlices(subject.columns * subject.frameRows);
  let count = 0;
  let at = findStartCode(data, from, length);
  for (; at < length; at = findStartCode(data, at + START_CODE_BYTES, length)) {
    const code = <i32>load<u8>(data + at, 3);
    if (code == PICTURE_START || code == SEQUENCE_START || code == SEQUENCE_END || code == GROUP_START) break;
    if (count < most) store<i32>(subject.slices + 4 * count++, at);
  }
  store<i32>(subject.slices + 4 * count, at);
  subject.data = data;
  subject.sliceCount = count;
  return count;
}

@inline
export function sliceStart(subject: Picture, slice: i32): i32 {
  return load<i32>(subject.slices + 4 * slice);
}

/** The row of macroblocks in which a slice starts. */
@inline
export function sliceRow(subject: Picture, slice: i32): i32 {
  return <i32>load<u8>(subject.data + sliceStart(subject, slice), 3) - 1;
}

@inline
export function readIncrement(): i32 {
  stuffingCodes = 0;
  let increment = 0;
  while (true) {
    const code = readCode(INCREMENT_LOOKUP, INCREMENT_BITS);
    if (code == INCREMENT_ESCAPE) increment += MAX_INCREMENT;
    else if (code == INCREMENT_STUFFING) stuffingCodes++;
    else return code == NO_CODE ? NO_CODE : increment + code;
  }
}

/** Fills in the records of skipped macroblocks. False where skipping is illegal. */
function skipMacroblocks(first: i32, end: i32, quantiserScaleCode: i32): bool {
  const previousType = <i32>picture.macroblock(first - 1).type;
  if (picture.type == I_PICTURE || (picture.type != P_PICTURE && previousType & INTRA)) return false;
  resetDcPredictors();
  if (picture.type == P_PICTURE) resetVectorPredictors();
  for (let address = first; address < end; address++) {
    const macroblock = picture.macroblock(address);
    macroblock.clear();
    predictAsSkipped(macroblock, previousType);
    macroblock.form = <u8>SKIPPED;
    macroblock.quantiserScaleCode = <u8>quantiserScaleCode;
    macroblock.status = <u8>CLONED;
  }
  return true;
}

function readSliceExtension(): i32 {
  const extension = peekBits(1) ? readBits(9) : 0;
  while (readBits(1)) readBits(8);
  return extension;
}

/** Reads macroblocks until the slice's `lengthBits` are used up. False if it stops early at illegal bits. */
function readSlice(row: i32, lengthBits: i32, offset: i32, stuffingBytes: i32): bool {
  const sliceQuantiserScaleCode = readBits(5);
  const extension = readSliceExtension();
  // Only MPEG-1 lets a slice run on into later rows.
  const end = picture.mpeg1 ? picture.macroblockCount : (row + 1) * picture.columns;
  let quantiserScaleCode = sliceQuantiserScaleCode;
  let address = row * picture.columns - 1;
  let sliceHead = 0;
  resetDcPredictors();
  resetVectorPredictors();
  for (let first = true; first || peekBits(23); first = false) {
    const startBits = bitPosition;
    const increment = readIncrement();
    if (increment == NO_CODE || address + increment >= end || !picture.hasRoomAt(picture.levelsEnd)) return false;
    if (increment > 1 && !first && !skipMacroblocks(address + 1, address + increment, quantiserScaleCode)) return false;
    address += increment;
    const macroblock = picture.macroblock(address);
    macroblock.clear();
    macroblock.quantiserScaleCode = <u8>quantiserScaleCode;
    if (first) {
      macroblock.form = <u8>STARTS_SLICE;
      macroblock.sliceQuantiserScaleCode = <u16>sliceQuantiserScaleCode;
      macroblock.sliceExtension = <u16>extension;
      macroblock.sliceOffset = offset;
    }
    if (!readMacroblock(macroblock) || bitPosition > lengthBits) {
      macroblock.status = <u8>MISSING;
      return false;
    }
    if (first) sliceHead = address;
    macroblock.status = <u8>CLONED;
    macroblock.stuffingCodes = <u16>stuffingCodes;
    macroblock.bits = <u16>(bitPosition - startBits);
    quantiserScaleCode = macroblock.quantiserScaleCode;
  }
  const spareBytes = (lengthBits - bitPosition) >> 3;
  picture.macroblock(sliceHead).sliceStuffingBytes = spareBytes;
  // A wrapper's own bytes can follow the last slice's stuffing, as the next KLV key does in D-10.
  return spareBytes <= stuffingBytes || address == picture.macroblockCount - 1;
}

/** The first loss of transport packets inside a slice, or the slice's end. */
function intactEnd(start: i32, end: i32): i32 {
  for (let n = 0; n < picture.lossCount; n++) {
    const loss = load<i32>(picture.losses + 4 * n);
    if (loss > start) end = min(end, loss);
  }
  return end;
}

/**
 * Parses the slices that start in some rows, and gives the number that are faulty. A slice stops at its first fault or
 * loss, and the rest of it stays MISSING. `scratch` must be longer than the data by READER_PADDING_BYTES.
 */
export function parseSlices(subject: Picture, firstRow: i32, endRow: i32, scratch: usize): i32 {
  selectPicture(subject);
  let faults = 0;
  for (let slice = 0; slice < subject.sliceCount; slice++) {
    const row = sliceRow(subject, slice);
    if (row >= subject.rows && endRow == subject.rows) faults++;
    if (row < firstRow || row >= endRow) continue;
    const offset = sliceStart(subject, slice);
    const start = offset + START_CODE_BYTES;
    const end = max(start, intactEnd(offset, sliceStart(subject, slice + 1)));
    let contentEnd = end;
    while (contentEnd - 8 >= start && load<u64>(subject.data + contentEnd - 8) == 0) contentEnd -= 8;
    while (contentEnd > start && load<u8>(subject.data + contentEnd - 1) == 0) contentEnd--;
    startReading(subject.data + start, contentEnd - start, scratch);
    if (!readSlice(row, (end - start) * 8, offset, end - contentEnd)) faults++;
  }
  subject.levelsEnd = picture.levelsEnd;
  return faults;
}
