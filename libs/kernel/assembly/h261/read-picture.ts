// Parses a picture, notes where its groups' bits lie, and if asked decodes it.
import { bitPosition, peekBits, readBits, seekBits, skipBits, startReading } from '../common/bit-reader';
import { NO_CODE, readCode } from '../common/code-table';
import { addInverseDct, clearBlock, putInverseDct } from '../common/idct';
import { LEVEL_SHIFT } from '../video/picture/macroblock';
import { scanOf } from '../video/picture/scan';
import {
  coefficientLookup,
  LONG_CODE_BITS,
  LONG_CODE_ZEROS,
  LONG_CODES_OFFSET,
  RUN_END_OF_BLOCK,
  RUN_ESCAPE,
  SHORT_CODE_BITS,
} from '../video/syntax/coefficient-codes';
import {
  INCREMENT_BITS,
  INCREMENT_LOOKUP,
  INCREMENT_STUFFING,
  MOTION_BITS,
  MOTION_LOOKUP,
  PATTERN_BITS,
  PATTERN_LOOKUP,
} from '../video/syntax/macroblock-codes';
import {
  CBP,
  DC_CODE_OF_128,
  dequantise,
  FILTER,
  GROUP_START_BITS,
  INTRA,
  LONGEST_COEFFICIENT_BITS,
  MQUANT,
  MTYPE_BITS,
  MTYPE_LOOKUP,
  MVD,
  PICTURE_START_BITS,
  wrapVector,
} from './codes';
import {
  BLOCK_BYTES,
  blockOffset,
  BLOCKS,
  frameBytes,
  GROUP_MACROBLOCKS,
  isGroupNumber,
  isVectorAllowed,
  locateMacroblock,
  MAX_MACROBLOCKS,
  predictsVector,
  strideOf,
} from './layout';
import { predictMacroblock } from './prediction';

/** In the order of `FAULTS` in libs/h261/picture-reader.ts. */
const enum Fault {
  None,
  CutShort,
  StrayBits,
  GroupNumber,
  Quantiser,
  Address,
  Type,
  Vector,
  Pattern,
  Coefficient,
}

const TR_AND_PTYPE_BITS = 11;
const SPAN_BYTES = 12;
const coefficients = memory.data(BLOCK_BYTES, 16);
/**
 * The runs of bits after each group's number that are not stuffing: the number, the first bit and the bit after the
 * last.
 */
const spans = memory.data((MAX_MACROBLOCKS + 12) * SPAN_BYTES, 4);

let spanCount = 0;
let group = 0;
let address = 0;
let endBit = 0;
let quant = 0;
let vectorX = 0;
let vectorY = 0;
let reference: usize = 0;
let frame: usize = 0;

export function spansAddress(): usize {
  return spans;
}

export function spansFound(): i32 {
  return spanCount;
}

export function groupReached(): i32 {
  return group;
}

export function bitReached(): i32 {
  return bitPosition;
}

function noteSpan(from: i32, to: i32): void {
  if (from == to) return;
  const span = spans + spanCount++ * SPAN_BYTES;
  store<i32>(span, group);
  store<i32>(span, from, 4);
  store<i32>(span, to, 8);
}

/** PSPARE and GSPARE: bytes reserved for later use, each announced by a one. */
function skipSpare(): void {
  while (readBits(1)) skipBits(8);
}

function readCoefficients(isIntra: bool): bool {
  const lookup = coefficientLookup(0);
  let position = -1;
  clearBlock(coefficients);
  if (isIntra) {
    const code = readBits(8);
    if (!(code & 127)) return false;
    store<i16>(coefficients, 8 * (code == DC_CODE_OF_128 ? 128 : code));
    position = 0;
  } else if (peekBits(1)) {
    // A block cannot end before it begins, so there the end's code is free for a level of one.
    store<i16>(coefficients, dequantise(readBits(2) & 1 ? -1 : 1, quant));
    position = 0;
  }
  while (true) {
    const isLong = peekBits(LONG_CODE_ZEROS) == 0;
    const offset = isLong ? LONG_CODES_OFFSET + 4 * peekBits(LONG_CODE_BITS) : 4 * peekBits(SHORT_CODE_BITS);
    const entry = load<i32>(lookup + offset);
    let advance = (entry >> 8) & 0xff;
    let level = entry >> LEVEL_SHIFT;
    if ((entry & 0xff) > LONGEST_COEFFICIENT_BITS) return false;
    skipBits(entry & 0xff);
    if (advance == RUN_END_OF_BLOCK) return true;
    if (advance == RUN_ESCAPE) {
      advance = readBits(6) + 1;
      level = <i32>(<i8>readBits(8));
      if (!(level & 127)) return false;
    }
    position += advance;
    if (position > 63) return false;
    store<i16>(coefficients + 2 * <i32>load<u8>(scanOf(false) + position), dequantise(level, quant));
  }
}

/** Gives a value that no vector may have if the code is invalid. */
function readVector(predicted: i32): i32 {
  const size = readCode(MOTION_LOOKUP, MOTION_BITS);
  if (size == NO_CODE) return 16;
  return wrapVector(predicted + (size && readBits(1) ? -size : size));
}

function readMacroblock(increment: i32): Fault {
  const type = readCode(MTYPE_LOOKUP, MTYPE_BITS);
  if (type == NO_CODE) return Fault.Type;
  if (type & MQUANT) quant = readBits(5);
  if (!quant) return Fault.Quantiser;
  const isPredicted = predictsVector(address, increment);
  vectorX = type & MVD ? readVector(isPredicted ? vectorX : 0) : 0;
  vectorY = type & MVD ? readVector(isPredicted ? vectorY : 0) : 0;
  locateMacroblock(group, address);
  if (!isVectorAllowed(vectorX, vectorY)) return Fault.Vector;
  let pattern = type & INTRA ? 63 : 0;
  if (type & CBP) pattern = readCode(PATTERN_LOOKUP, PATTERN_BITS);
  if (type & CBP && pattern <= 0) return Fault.Pattern;
  if (frame && type & MVD) predictMacroblock(reference, frame, vectorX, vectorY, (type & FILTER) != 0);
  for (let block = 0; block < BLOCKS; block++) {
    if (!(pattern & (32 >> block))) continue;
    if (!readCoefficients((type & INTRA) != 0)) return Fault.Coefficient;
    if (!frame) continue;
    if (type & INTRA) putInverseDct(coefficients, frame + blockOffset(block), strideOf(block));
    else addInverseDct(coefficients, frame + blockOffset(block), strideOf(block));
  }
  return Fault.None;
}

/** No address begins with eight zeros, so those end a group. Coders pad with zeros before a start code. */
function skipPadding(): void {
  while (bitPosition < endBit && peekBits(GROUP_START_BITS) == 0) skipBits(1);
}

/** The standard wants every group sent, but some coders leave out those that they do not use. */
function readGroup(): Fault {
  if (readBits(GROUP_START_BITS) != 1) return Fault.StrayBits;
  const number = readBits(4);
  if (number <= group || !isGroupNumber(number)) return Fault.GroupNumber;
  group = number;
  let spanStart = bitPosition;
  quant = readBits(5);
  skipSpare();
  if (!quant) return Fault.Quantiser;
  address = 0;
  while (bitPosition < endBit && peekBits(8)) {
    const before = bitPosition;
    const increment = readCode(INCREMENT_LOOKUP, INCREMENT_BITS);
    if (increment == INCREMENT_STUFFING) {
      noteSpan(spanStart, before);
      spanStart = bitPosition;
      continue;
    }
    address += increment;
    if (increment == NO_CODE || address > GROUP_MACROBLOCKS) return Fault.Address;
    const fault = readMacroblock(increment);
    if (fault) return fault;
  }
  noteSpan(spanStart, bitPosition);
  return bitPosition > endBit ? Fault.CutShort : Fault.None;
}

/**
 * Reads the picture that lies between two bit positions of `data`, and gives a fault or 0. The bits after it in its
 * last byte must be zeros, as a start code's are. With `target` 0 nothing is decoded.
 */
export function readPicture(
  data: usize,
  firstBit: i32,
  lastBit: i32,
  scratch: usize,
  previous: usize,
  target: usize,
): i32 {
  startReading(data, (lastBit + 7) >> 3, scratch);
  seekBits(firstBit + PICTURE_START_BITS + TR_AND_PTYPE_BITS);
  skipSpare();
  endBit = lastBit;
  reference = previous;
  frame = target;
  spanCount = 0;
  if (frame) memory.copy(frame, reference, frameBytes());
  group = 0;
  if (bitPosition > endBit) return Fault.CutShort;
  // Some coders end a stream with a bare picture header, and fill its last byte with ones.
  if (endBit - bitPosition < 8) return Fault.None;
  for (skipPadding(); bitPosition < endBit; skipPadding()) {
    const fault = readGroup();
    // Within a code's length of the end, it is the end that made the code invalid.
    if (fault) return bitPosition + LONGEST_COEFFICIENT_BITS > endBit ? Fault.CutShort : fault;
  }
  return Fault.None;
}
