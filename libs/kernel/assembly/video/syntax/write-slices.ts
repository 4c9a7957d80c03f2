// Writes macroblock records as slices (H.262 6.2.4 and 6.2.5). Parsed records come out as the bits they came from.
// Where a neighbour's change makes a record's form illegal, it is put another way that decodes to the same samples.
import { alignToByte, bitsWritten, finishWriting, startWriting, writeBits } from '../../common/bit-writer';
import { writeCode } from '../../common/code-table';
import { firstBlock } from '../picture/geometry';
import {
  BACKWARD,
  FORWARD,
  INTRA,
  Macroblock,
  MOTION_DUAL_PRIME,
  NO_MC,
  PATTERN,
  QUANT,
  SKIPPED,
  STARTS_SLICE,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { FRAME_PICTURE, P_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import {
  INCREMENT_ESCAPE,
  INCREMENT_STUFFING,
  INCREMENT_WORDS,
  MAX_INCREMENT,
  MOTION_WORDS,
  PATTERN_WORDS,
  typeWords,
} from './macroblock-codes';
import {
  hasFieldSelect,
  hasTwoVectors,
  keepVectors,
  predictedVector,
  predictsAsSkipped,
  resetDcPredictors,
  resetVectorPredictors,
  verticalShift,
} from './predictors';
import { writeIntraBlock, writeNonIntraBlock } from './write-block';

let quantiserScaleCode = 0;
let previousType = 0;
let increment = 0;

@inline
function writeVectorPart(macroblock: Macroblock, slot: i32, part: i32, difference: i32): void {
  const residualBits = picture.fCode(slot & 1, part) - 1;
  const spare = 27 - residualBits;
  const wrapped = ((difference >> ((picture.fullPel >> (slot & 1)) & 1)) << spare) >> spare;
  if (wrapped == 0) {
    writeBits(1, 1);
    return;
  }
  const size = abs(wrapped) - 1;
  const atPositiveLimit = wrapped == -16 << residualBits && (macroblock.positiveLimit >> (<u8>(2 * slot + part))) & 1;
  const sign = atPositiveLimit ? 0 : wrapped >>> 31;
  writeCode(MOTION_WORDS, (size >> residualBits) + 1);
  writeBits((sign << residualBits) | (size & ((1 << residualBits) - 1)), residualBits + 1);
}

function writeDualPrimePart(valuePlusOne: i32): void {
  if (valuePlusOne == 1) writeBits(0, 1);
  else writeBits(valuePlusOne ? 2 : 3, 2);
}

function writeVectors(macroblock: Macroblock, direction: i32): void {
  const motion = <i32>macroblock.motion;
  for (let slot = direction; slot < (hasTwoVectors(motion) ? 4 : 2); slot += 2) {
    if (hasFieldSelect(motion)) writeBits(((<i32>macroblock.fieldSelect) >> slot) & 1, 1);
    const vector = macroblock.vector(slot);
    const predicted = predictedVector(slot, verticalShift(motion));
    writeVectorPart(macroblock, slot, 0, vectorX(vector) - vectorX(predicted));
    if (motion == MOTION_DUAL_PRIME) writeDualPrimePart(macroblock.dualPrime & 3);
    writeVectorPart(macroblock, slot, 1, vectorY(vector) - vectorY(predicted));
    if (motion == MOTION_DUAL_PRIME) writeDualPrimePart(macroblock.dualPrime >> 2);
  }
  keepVectors(macroblock, direction);
}

/** macroblock_type as it is sent. */
@inline
function sentType(macroblock: Macroblock): i32 {
  let type = <i32>macroblock.type;
  if (!(type & (INTRA | PATTERN))) return type & ~QUANT;
  if (macroblock.quantiserScaleCode != quantiserScaleCode) type |= QUANT;
  if (macroblock.form & NO_MC && picture.type == P_PICTURE && predictsAsSkipped(macroblock, 0)) type &= ~FORWARD;
  return type;
}

@inline
function writeModes(macroblock: Macroblock, type: i32): void {
  const inFrame = picture.structure == FRAME_PICTURE;
  writeCode(typeWords(picture.type), type);
  if (type & (FORWARD | BACKWARD) && !(inFrame && picture.framePredFrameDct)) writeBits(macroblock.motion, 2);
  if (inFrame && !picture.framePredFrameDct && type & (INTRA | PATTERN)) writeBits(macroblock.fieldDct, 1);
  if (type & QUANT) {
    quantiserScaleCode = macroblock.quantiserScaleCode;
    writeBits(quantiserScaleCode, 5);
  }
}

function writeIntra(macroblock: Macroblock): void {
  if (picture.concealmentVectors) {
    writeVectors(macroblock, 0);
    writeBits(1, 1);
  } else {
    resetVectorPredictors();
  }
  if (picture.withoutLevels) return;
  for (let block = 0, levels = macroblock.levels; block < picture.blockCount; block++) {
    levels = writeIntraBlock(levels, block);
  }
}

function writePredicted(macroblock: Macroblock, type: i32): void {
  resetDcPredictors();
  if (type & FORWARD) writeVectors(macroblock, 0);
  if (type & BACKWARD) writeVectors(macroblock, 1);
  if (!(type & (FORWARD | BACKWARD))) resetVectorPredictors();
  if (!(type & PATTERN)) return;
  let pattern = <i32>macroblock.pattern;
  writeCode(PATTERN_WORDS, pattern >> 2);
  if (picture.chroma422) writeBits(pattern & 3, 2);
  if (picture.withoutLevels) return;
  for (let levels = macroblock.levels; pattern; pattern ^= 0x80 >> firstBlock(pattern)) {
    levels = writeNonIntraBlock(levels);
  }
}

/** Writes the header of a slice whose first macroblock is at `address`. */
export function beginSlice(address: i32, sliceQuantiserScaleCode: i32, extension: i32): void {
  alignToByte();
  writeBits(0x101 + address / picture.columns, 32);
  writeBits(sliceQuantiserScaleCode, 5);
  if (extension) writeBits(extension, 9);
  writeBits(0, 1);
  quantiserScaleCode = sliceQuantiserScaleCode;
  previousType = INTRA;
  increment = (address % picture.columns) + 1;
  resetDcPredictors();
  resetVectorPredictors();
}

/** The quantiser that the next macroblock can use without sending one. */
@inline
export function quantiserInForce(): i32 {
  return quantiserScaleCode;
}

/** The type of the macroblock before the next; INTRA at the start of a slice. */
@inline
export function typeBefore(): i32 {
  return previousType;
}

/** Writes the next macroblock of the slice, and records its bits. The first and last of a slice may not be skipped. */
export function writeMacroblock(macroblock: Macroblock, maySkip: bool): void {
  if (
    maySkip &&
    macroblock.form & SKIPPED &&
    !(macroblock.type & PATTERN) &&
    predictsAsSkipped(macroblock, previousType)
  ) {
    resetDcPredictors();
    if (picture.type == P_PICTURE) resetVectorPredictors();
    previousType = macroblock.type;
    macroblock.bits = 0;
    increment++;
    return;
  }
  const startBits = bitsWritten();
  for (let n = 0; n < <i32>macroblock.stuffingCodes; n++) writeCode(INCREMENT_WORDS, INCREMENT_STUFFING);
  for (; increment > MAX_INCREMENT; increment -= MAX_INCREMENT) writeCode(INCREMENT_WORDS, INCREMENT_ESCAPE);
  writeCode(INCREMENT_WORDS, increment);
  const type = sentType(macroblock);
  writeModes(macroblock, type);
  if (type & INTRA) writeIntra(macroblock);
  else writePredicted(macroblock, type);
  increment = 1;
  previousType = macroblock.type;
  macroblock.bits = <u16>(bitsWritten() - startBits);
}

/** Whether a slice must start, or was asked to start, at an address. */
@inline
function startsSlice(address: i32): bool {
  return (picture.macroblock(address).form & STARTS_SLICE) != 0 || (!picture.mpeg1 && address % picture.columns == 0);
}

/** Writes the slice that starts at `first` and ends by `end`, without its stuffing. Gives the address after it. */
function writeSlice(first: i32, end: i32): i32 {
  const head = picture.macroblock(first);
  const sliceQuantiserScaleCode = head.sliceQuantiserScaleCode
    ? <i32>head.sliceQuantiserScaleCode
    : <i32>head.quantiserScaleCode;
  beginSlice(first, max(sliceQuantiserScaleCode, 1), head.sliceExtension);
  let address = first;
  for (let last = false; !last; address++) {
    last = address + 1 == end || startsSlice(address + 1);
    writeMacroblock(picture.macroblock(address), address != first && !last);
  }
  return address;
}

/** The most that a macroblock can take: eight blocks of escape codes, its modes, and a slice header. */
export const MAX_CODED_MACROBLOCK_BYTES = 1856;

/**
 * Writes the macroblocks from `first` to `end` as slices, at `output`, and gives their length in bytes. None may be
 * MISSING. `output` and the area below `scratchEnd` must each hold the result, stuffing included.
 */
export function writeSlices(
  subject: Picture,
  first: i32,
  end: i32,
  withStuffing: bool,
  scratchEnd: usize,
  output: usize,
): i32 {
  selectPicture(subject);
  let length = 0;
  for (let address = first; address < end;) {
    const stuffingBytes = withStuffing ? picture.macroblock(address).sliceStuffingBytes : 0;
    startWriting(scratchEnd);
    address = writeSlice(address, end);
    length += finishWriting(output + length);
    if (stuffingBytes) memory.fill(output + length, 0, stuffingBytes);
    length += stuffingBytes;
  }
  return length;
}
