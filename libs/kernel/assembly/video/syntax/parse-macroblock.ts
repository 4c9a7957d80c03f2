// Reads one macroblock's modes, vectors and levels (H.262 6.2.5).
import { readBits } from '../../common/bit-reader';
import { NO_CODE, readCode } from '../../common/code-table';
import { firstBlock, fullPattern } from '../picture/geometry';
import {
  BACKWARD,
  FORWARD,
  INTRA,
  LEVEL_BYTES,
  Macroblock,
  MOTION_DUAL_PRIME,
  NO_MC,
  packVector,
  PATTERN,
  QUANT,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { FRAME_PICTURE, P_PICTURE, picture } from '../picture/picture';
import { MOTION_BITS, MOTION_LOOKUP, PATTERN_BITS, PATTERN_LOOKUP, TYPE_BITS, typeLookup } from './macroblock-codes';
import { BAD_BLOCK, readIntraBlock, readNonIntraBlock } from './parse-block';
import {
  hasFieldSelect,
  hasTwoVectors,
  keepVectors,
  plainMotion,
  predictedVector,
  resetDcPredictors,
  resetVectorPredictors,
  sameParitySelect,
  verticalShift,
} from './predictors';

const MAX_F_CODE = 9;

/** Sticky, so that vectors need no test at each read. */
let badVector = false;

@inline
function readVectorPart(macroblock: Macroblock, slot: i32, part: i32, predicted: i32): i32 {
  const code = readCode(MOTION_LOOKUP, MOTION_BITS);
  const residualBits = picture.fCode(slot & 1, part) - 1;
  const fullPel = (picture.fullPel >> (slot & 1)) & 1;
  if (code == NO_CODE || <u32>residualBits >= <u32>MAX_F_CODE) {
    badVector = true;
    return 0;
  }
  let difference = 0;
  if (code) {
    const tail = readBits(1 + residualBits);
    const sign = -(tail >> residualBits);
    const size = ((code - 1) << residualBits) + (tail & ((1 << residualBits) - 1)) + 1;
    difference = (size ^ sign) - sign;
    if (difference == 16 << residualBits) macroblock.positiveLimit |= <u8>((<i32>1) << (2 * slot + part));
  }
  // 7.6.3.1: the sum wraps round within the range of the f_code.
  const spare = 27 - residualBits;
  return ((((predicted >> fullPel) + difference) << spare) >> spare) << fullPel;
}

/** dmvector plus one (table B.11). */
function readDualPrimePart(): i32 {
  return readBits(1) ? 2 - 2 * readBits(1) : 1;
}

function readVectors(macroblock: Macroblock, direction: i32): void {
  const motion = <i32>macroblock.motion;
  for (let slot = direction; slot < (hasTwoVectors(motion) ? 4 : 2); slot += 2) {
    if (hasFieldSelect(motion)) macroblock.fieldSelect |= <u8>(readBits(1) << slot);
    const predicted = predictedVector(slot, verticalShift(motion));
    const x = readVectorPart(macroblock, slot, 0, vectorX(predicted));
    if (motion == MOTION_DUAL_PRIME) macroblock.dualPrime = <u8>readDualPrimePart();
    const y = readVectorPart(macroblock, slot, 1, vectorY(predicted));
    if (motion == MOTION_DUAL_PRIME) macroblock.dualPrime |= <u8>(readDualPrimePart() << 2);
    macroblock.setVector(slot, packVector(x, y));
  }
  keepVectors(macroblock, direction);
}

@inline
function readModes(macroblock: Macroblock, type: i32): bool {
  const inFrame = picture.structure == FRAME_PICTURE;
  const sendsMotion = type & (FORWARD | BACKWARD) && !(inFrame && picture.framePredFrameDct);
  const motion = sendsMotion ? readBits(2) : plainMotion();
  macroblock.type = <u8>type;
  macroblock.motion = <u8>motion;
  if (inFrame && !picture.framePredFrameDct && type & (INTRA | PATTERN)) macroblock.fieldDct = <u8>readBits(1);
  if (type & QUANT) macroblock.quantiserScaleCode = <u8>readBits(5);
  return (
    motion != 0 && (motion != MOTION_DUAL_PRIME || picture.type == P_PICTURE) && macroblock.quantiserScaleCode != 0
  );
}

function readIntra(macroblock: Macroblock, levels: usize): usize {
  if (picture.concealmentVectors) {
    readVectors(macroblock, 0);
    if (!readBits(1)) return BAD_BLOCK;
  } else {
    resetVectorPredictors();
  }
  macroblock.pattern = <u8>fullPattern();
  if (picture.withoutLevels) return levels;
  for (let block = 0; block < picture.blockCount && levels != BAD_BLOCK; block++) {
    levels = readIntraBlock(levels, block);
  }
  return levels;
}

@inline
function readPredicted(macroblock: Macroblock, type: i32, levels: usize): usize {
  resetDcPredictors();
  if (type & FORWARD) readVectors(macroblock, 0);
  if (type & BACKWARD) readVectors(macroblock, 1);
  if (!(type & (FORWARD | BACKWARD))) {
    resetVectorPredictors();
    macroblock.type = <u8>(type | FORWARD);
    macroblock.form |= <u8>NO_MC;
    macroblock.fieldSelect = <u8>sameParitySelect(FORWARD);
  }
  if (!(type & PATTERN)) return levels;
  const code = readCode(PATTERN_LOOKUP, PATTERN_BITS);
  // Table B.9: 4:2:0 may not use the code for no blocks.
  if (code == NO_CODE || !(code || picture.chroma422)) return BAD_BLOCK;
  let pattern = (code << 2) | (picture.chroma422 ? readBits(2) : 0);
  macroblock.pattern = <u8>pattern;
  if (picture.withoutLevels) return levels;
  for (; pattern && levels != BAD_BLOCK; pattern ^= 0x80 >> firstBlock(pattern)) levels = readNonIntraBlock(levels);
  return levels;
}

/** Fills in a cleared record that holds the quantiser in force. False if the bits are illegal. */
export function readMacroblock(macroblock: Macroblock): bool {
  const type = readCode(typeLookup(picture.type), TYPE_BITS);
  if (type == NO_CODE || !readModes(macroblock, type)) return false;
  badVector = false;
  const levels = picture.levelsEnd;
  const end = type & INTRA ? readIntra(macroblock, levels) : readPredicted(macroblock, type, levels);
  if (end == BAD_BLOCK || badVector) return false;
  macroblock.levels = levels;
  macroblock.levelCount = <u16>((end - levels) / LEVEL_BYTES);
  picture.levelsEnd = end;
  return true;
}
