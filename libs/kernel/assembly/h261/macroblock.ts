// One way of coding a macroblock, and what the encoder does with the way it chooses.
import { writeBits } from '../common/bit-writer';
import { writeCode } from '../common/code-table';
import { addInverseDct, clearBlock, putInverseDct } from '../common/idct';
import { scanOf } from '../video/picture/scan';
import { ESCAPE } from '../video/syntax/coefficient-codes';
import { INCREMENT_WORDS, MOTION_WORDS, PATTERN_WORDS } from '../video/syntax/macroblock-codes';
import {
  CBP,
  DC_CODE_OF_128,
  dequantise,
  END_OF_BLOCK,
  END_OF_BLOCK_BITS,
  ESCAPED_COEFFICIENT_BITS,
  INTRA,
  MQUANT,
  MTYPE_WORDS,
  MVD,
  runLevelWord,
  wrapVector,
} from './codes';
import { BLOCK_BYTES, blockOffset, BLOCKS, strideOf } from './layout';

/** Followed in memory by 64 levels for each block, a byte each, in scan order. An intra DC level is unsigned. */
@unmanaged
export class Coding {
  /** 0 for a macroblock that is not sent. */
  type: i32;
  quant: i32;
  vectorX: i32;
  vectorY: i32;
  pattern: i32;
  cost: f32;

  @inline
  levels(block: i32): usize {
    return changetype<usize>(this) + 32 + 64 * block;
  }
}

export const CODING_BYTES = 32 + 64 * BLOCKS;
const coefficients = memory.data(BLOCK_BYTES, 16);

/** A bit for each scan position that has a level. */
function positionsSent(levels: usize): u64 {
  let zeros: u64 = 0;
  for (let at = 0; at < 64; at += 16) {
    zeros |= (<u64>i8x16.bitmask(i8x16.eq(v128.load(levels + at), i8x16.splat(0)))) << at;
  }
  return ~zeros;
}

/** Writes a block, and adds it to the prediction that `samples` holds. */
function sendBlock(levels: usize, isIntra: bool, quant: i32, samples: usize, stride: i32): void {
  let previous = -1;
  clearBlock(coefficients);
  if (isIntra) {
    const level = <i32>load<u8>(levels);
    writeBits(level == 128 ? DC_CODE_OF_128 : level, 8);
    store<i16>(coefficients, 8 * level);
    previous = 0;
  }
  for (let remaining = positionsSent(levels) & ~(<u64>isIntra); remaining; remaining &= remaining - 1) {
    const position = <i32>ctz(remaining);
    const level = <i32>load<i8>(levels + position);
    const run = position - previous - 1;
    const word = runLevelWord(run, abs(level));
    if (position == 0 && abs(level) == 1) writeBits(2 | (<i32>(level < 0)), 2);
    else if (word) writeBits((word >> 8) | (<i32>(level < 0)), word & 0xff);
    else writeBits((ESCAPE << 14) | (run << 8) | (level & 0xff), ESCAPED_COEFFICIENT_BITS);
    store<i16>(coefficients + 2 * <i32>load<u8>(scanOf(false) + position), dequantise(level, quant));
    previous = position;
  }
  writeBits(END_OF_BLOCK, END_OF_BLOCK_BITS);
  if (isIntra) putInverseDct(coefficients, samples, stride);
  else addInverseDct(coefficients, samples, stride);
}

function writeVectorDifference(difference: i32): void {
  const wrapped = wrapVector(difference);
  writeCode(MOTION_WORDS, abs(wrapped));
  if (wrapped) writeBits(<i32>(wrapped < 0), 1);
}

/** Writes the macroblock in hand, and reconstructs it on its prediction in `frame`. */
export function sendMacroblock(coding: Coding, increment: i32, predictedX: i32, predictedY: i32, frame: usize): void {
  writeCode(INCREMENT_WORDS, increment);
  writeCode(MTYPE_WORDS, coding.type);
  if (coding.type & MQUANT) writeBits(coding.quant, 5);
  if (coding.type & MVD) {
    writeVectorDifference(coding.vectorX - predictedX);
    writeVectorDifference(coding.vectorY - predictedY);
  }
  if (coding.type & CBP) writeCode(PATTERN_WORDS, coding.pattern);
  for (let block = 0; block < BLOCKS; block++) {
    if (!(coding.pattern & (32 >> block))) continue;
    sendBlock(
      coding.levels(block),
      (coding.type & INTRA) != 0,
      coding.quant,
      frame + blockOffset(block),
      strideOf(block),
    );
  }
}
