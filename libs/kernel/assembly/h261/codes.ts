// H.261's variable-length codes. MPEG took over its tables 1, 3, 4 and 5, so only the macroblock types are its own.
import { codeLength, defineCode } from '../common/code-table';
import { coefficientWord, coefficientWords, defineCoefficientCodes } from '../video/syntax/coefficient-codes';
import { defineMacroblockCodes, MOTION_WORDS } from '../video/syntax/macroblock-codes';

// What a macroblock type says is present.
export const INTRA = 1;
export const MQUANT = 2;
export const MVD = 4;
export const CBP = 8;
export const FILTER = 16;

export const MTYPE_BITS = 10;
export const MTYPE_LOOKUP = memory.data(2 << MTYPE_BITS, 16);
export const MTYPE_WORDS = memory.data(32 * 4, 16);

export const PICTURE_START_BITS = 20;
export const GROUP_START_BITS = 16;
/** Table 5 is the codes of H.262's table B.14 that are this long at most, with their sign. */
export const LONGEST_COEFFICIENT_BITS = 14;
/** The escape, a run of six bits and a level of eight. */
export const ESCAPED_COEFFICIENT_BITS = 20;
export const END_OF_BLOCK = 2;
export const END_OF_BLOCK_BITS = 2;
export const MAX_LEVEL = 127;
export const MAX_VECTOR = 15;
/** The intra DC level 128 is sent as 255, and 0 is never sent. */
export const DC_CODE_OF_128 = 255;

function defineType(pattern: string, type: i32): void {
  defineCode(MTYPE_LOOKUP, MTYPE_BITS, MTYPE_WORDS, type, pattern);
}

export function defineCodes(): void {
  defineMacroblockCodes();
  defineCoefficientCodes();
  // Table 2.
  defineType('0001', INTRA);
  defineType('0000 001', INTRA | MQUANT);
  defineType('1', CBP);
  defineType('0000 1', CBP | MQUANT);
  defineType('0000 0000 1', MVD);
  defineType('0000 0001', MVD | CBP);
  defineType('0000 0000 01', MVD | CBP | MQUANT);
  defineType('001', FILTER | MVD);
  defineType('01', FILTER | MVD | CBP);
  defineType('0000 01', FILTER | MVD | CBP | MQUANT);
}

/** The code word of a run and a level's size, with a zero for the sign; 0 where it must be escaped. */
@inline
export function runLevelWord(run: i32, size: i32): i32 {
  const word = coefficientWord(coefficientWords(0), run, size);
  return (word & 0xff) <= LONGEST_COEFFICIENT_BITS ? word : 0;
}

/** Each code of table 3 stands for two differences 32 apart; this brings either into -16 to 15. */
@inline
export function wrapVector(value: i32): i32 {
  return ((value + 16) & 31) - 16;
}

@inline
export function vectorDifferenceBits(difference: i32): i32 {
  const size = abs(wrapVector(difference));
  return codeLength(MOTION_WORDS, size) + <i32>(size != 0);
}

/** 4.2.4: the size of the coefficient that a level's size stands for, before clipping. */
@inline
export function reconstructedSize(size: i32, quant: i32): i32 {
  return quant * (2 * size + 1) - (~quant & 1);
}

@inline
export function dequantise(level: i32, quant: i32): i32 {
  const size = reconstructedSize(abs(level), quant);
  return level < 0 ? -min(size, 2048) : min(size, 2047);
}
