// The bits that a macroblock's modes and vectors would take after the macroblock before.
import { codeLength } from '../../common/code-table';
import {
  BACKWARD,
  directionFlag,
  FORWARD,
  INTRA,
  Macroblock,
  MOTION_DUAL_PRIME,
  PATTERN,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { FRAME_PICTURE, P_PICTURE, picture } from '../picture/picture';
import { MOTION_WORDS, PATTERN_WORDS, typeWords } from '../syntax/macroblock-codes';
import { hasFieldSelect, hasTwoVectors, predictedVector, predictsAsSkipped, verticalShift } from '../syntax/predictors';
import { current } from './state';

/** The address increment of a macroblock that is sent; a skipped one makes the next increment longer. */
const INCREMENT_BITS = 1;
const SKIP_BITS = 1;

const TABLE_DIFFERENCES = 256;
const DIFFERENCE_BITS = memory.data(16 * TABLE_DIFFERENCES, 16);

export function defineVectorCosts(): void {
  for (let fCode = 1; fCode < 16; fCode++) {
    for (let size = 0; size < TABLE_DIFFERENCES; size++) {
      const bits = size ? codeLength(MOTION_WORDS, min(((size - 1) >> (fCode - 1)) + 1, 16)) + fCode : 1;
      store<u8>(DIFFERENCE_BITS + fCode * TABLE_DIFFERENCES + size, bits);
    }
  }
}

@inline
function partBits(difference: i32, fCode: i32): i32 {
  return load<u8>(DIFFERENCE_BITS + fCode * TABLE_DIFFERENCES + min(abs(difference), TABLE_DIFFERENCES - 1));
}

@inline
export function vectorBits(vector: i32, predicted: i32, direction: i32): i32 {
  return (
    partBits(vectorX(vector) - vectorX(predicted), picture.fCode(direction, 0)) +
    partBits(vectorY(vector) - vectorY(predicted), picture.fCode(direction, 1))
  );
}

function motionBits(macroblock: Macroblock): i32 {
  const motion = <i32>macroblock.motion;
  let bits = (picture.framePredFrameDct ? 0 : 2) + (motion == MOTION_DUAL_PRIME ? 3 : 0);
  for (let slot = 0; slot < (hasTwoVectors(motion) ? 4 : 2); slot++) {
    if (!(macroblock.type & directionFlag(slot & 1))) continue;
    bits +=
      <i32>hasFieldSelect(motion) +
      vectorBits(macroblock.vector(slot), predictedVector(slot, verticalShift(motion)), slot & 1);
  }
  return bits;
}

/** The bits of a macroblock's header, if it has no coded block and if it has some; the pattern is not counted. */
export let bitsIfEmpty = 0;
export let bitsIfCoded = 0;

export function countHeaderBits(macroblock: Macroblock): void {
  const words = typeWords(picture.type);
  const dctTypeBits = <i32>(picture.structure == FRAME_PICTURE && !picture.framePredFrameDct);
  if (macroblock.type & INTRA) {
    bitsIfEmpty = bitsIfCoded = INCREMENT_BITS + codeLength(words, INTRA) + dctTypeBits;
    return;
  }
  const directions = (<i32>macroblock.type) & (FORWARD | BACKWARD);
  const common = INCREMENT_BITS + motionBits(macroblock);
  bitsIfEmpty = common + codeLength(words, directions);
  bitsIfCoded = common + codeLength(words, directions | PATTERN) + dctTypeBits;
  if (!predictsAsSkipped(macroblock, current.previousType)) return;
  if (current.maySkip) bitsIfEmpty = SKIP_BITS;
  if (picture.type == P_PICTURE) bitsIfCoded = INCREMENT_BITS + codeLength(words, PATTERN) + dctTypeBits;
}

@inline
export function patternBits(pattern: i32): i32 {
  return codeLength(PATTERN_WORDS, pattern >> 2) + (picture.chroma422 ? 2 : 0);
}
