// The variable-length codes above the coefficients: H.262 tables B.1 to B.4, B.9, B.10, B.12 and B.13.
import { defineCode, defineCodes } from '../../common/code-table';
import { BACKWARD, FORWARD, INTRA, PATTERN, QUANT } from '../picture/macroblock';
import { B_PICTURE, I_PICTURE, P_PICTURE } from '../picture/picture';

export const MAX_INCREMENT = 33;
export const INCREMENT_ESCAPE = 34;
export const INCREMENT_STUFFING = 35;
export const INCREMENT_BITS = 11;
export const INCREMENT_LOOKUP = memory.data(2 << INCREMENT_BITS, 16);
export const INCREMENT_WORDS = memory.data(36 * 4, 16);
/** macroblock_address_increment 1 to 33, then the escape and MPEG-1's stuffing. */
// prettier-ignore
const INCREMENTS: StaticArray<string> = [
  '1', '011', '010', '0011', '0010',
  '0001 1', '0001 0', '0000 111', '0000 110', '0000 1011',
  '0000 1010', '0000 1001', '0000 1000', '0000 0111', '0000 0110',
  '0000 0101 11', '0000 0101 10', '0000 0101 01', '0000 0101 00', '0000 0100 11',
  '0000 0100 10', '0000 0100 011', '0000 0100 010', '0000 0100 001', '0000 0100 000',
  '0000 0011 111', '0000 0011 110', '0000 0011 101', '0000 0011 100', '0000 0011 011',
  '0000 0011 010', '0000 0011 001', '0000 0011 000', '0000 0001 000', '0000 0001 111',
];

export const PATTERN_BITS = 9;
export const PATTERN_LOOKUP = memory.data(2 << PATTERN_BITS, 16);
export const PATTERN_WORDS = memory.data(64 * 4, 16);
/** coded_block_pattern 0 to 63. */
// prettier-ignore
const PATTERNS: StaticArray<string> = [
  '0000 0000 1', '0101 1', '0100 1', '0011 01', '1101', '0010 111', '0010 011', '0001 1111',
  '1100', '0010 110', '0010 010', '0001 1110', '1001 1', '0001 1011', '0001 0111', '0001 0011',
  '1011', '0010 101', '0010 001', '0001 1101', '1000 1', '0001 1001', '0001 0101', '0001 0001',
  '0011 11', '0000 1111', '0000 1101', '0000 0001 1', '0111 1', '0000 1011', '0000 0111', '0000 0011 1',
  '1010', '0010 100', '0010 000', '0001 1100', '0011 10', '0000 1110', '0000 1100', '0000 0001 0',
  '1000 0', '0001 1000', '0001 0100', '0001 0000', '0111 0', '0000 1010', '0000 0110', '0000 0011 0',
  '1001 0', '0001 1010', '0001 0110', '0001 0010', '0110 1', '0000 1001', '0000 0101', '0000 0010 1',
  '0110 0', '0000 1000', '0000 0100', '0000 0010 0', '111', '0101 0', '0100 0', '0011 00',
];

export const MOTION_BITS = 10;
export const MOTION_LOOKUP = memory.data(2 << MOTION_BITS, 16);
export const MOTION_WORDS = memory.data(17 * 4, 16);
/** motion_code 0 to 16, without the sign. */
// prettier-ignore
const MOTION_CODES: StaticArray<string> = [
  '1', '01', '001', '0001', '0000 11', '0000 101',
  '0000 100', '0000 011', '0000 0101 1', '0000 0101 0', '0000 0100 1', '0000 0100 01',
  '0000 0100 00', '0000 0011 11', '0000 0011 10', '0000 0011 01', '0000 0011 00',
];

export const DC_SIZE_BITS = 10;
const DC_SIZE_LOOKUPS = memory.data(2 * (2 << DC_SIZE_BITS), 16);
const DC_SIZE_WORDS = memory.data(2 * 64, 16);
/** dct_dc_size 0 to 11. */
// prettier-ignore
const LUMA_DC_SIZES: StaticArray<string> = [
  '100', '00', '01', '101', '110', '1110',
  '1111 0', '1111 10', '1111 110', '1111 1110', '1111 1111 0', '1111 1111 1',
];
// prettier-ignore
const CHROMA_DC_SIZES: StaticArray<string> = [
  '00', '01', '10', '110', '1110', '1111 0',
  '1111 10', '1111 110', '1111 1110', '1111 1111 0', '1111 1111 10', '1111 1111 11',
];

export const TYPE_BITS = 6;
const TYPE_LOOKUPS = memory.data(4 * (2 << TYPE_BITS), 16);
const TYPE_WORDS = memory.data(4 * 128, 16);

@inline
export function dcSizeLookup(block: i32): usize {
  return DC_SIZE_LOOKUPS + (block < 4 ? 0 : 2 << DC_SIZE_BITS);
}

@inline
export function dcSizeWords(block: i32): usize {
  return DC_SIZE_WORDS + (block < 4 ? 0 : 64);
}

@inline
export function typeLookup(pictureType: i32): usize {
  return TYPE_LOOKUPS + pictureType * (2 << TYPE_BITS);
}

@inline
export function typeWords(pictureType: i32): usize {
  return TYPE_WORDS + pictureType * 128;
}

function defineType(pictureType: i32, pattern: string, flags: i32): void {
  defineCode(typeLookup(pictureType), TYPE_BITS, typeWords(pictureType), flags, pattern);
}

function defineTypes(): void {
  defineType(I_PICTURE, '1', INTRA);
  defineType(I_PICTURE, '01', INTRA | QUANT);

  defineType(P_PICTURE, '1', FORWARD | PATTERN);
  defineType(P_PICTURE, '01', PATTERN);
  defineType(P_PICTURE, '001', FORWARD);
  defineType(P_PICTURE, '0001 1', INTRA);
  defineType(P_PICTURE, '0001 0', FORWARD | PATTERN | QUANT);
  defineType(P_PICTURE, '0000 1', PATTERN | QUANT);
  defineType(P_PICTURE, '0000 01', INTRA | QUANT);

  defineType(B_PICTURE, '10', FORWARD | BACKWARD);
  defineType(B_PICTURE, '11', FORWARD | BACKWARD | PATTERN);
  defineType(B_PICTURE, '010', BACKWARD);
  defineType(B_PICTURE, '011', BACKWARD | PATTERN);
  defineType(B_PICTURE, '0010', FORWARD);
  defineType(B_PICTURE, '0011', FORWARD | PATTERN);
  defineType(B_PICTURE, '0001 1', INTRA);
  defineType(B_PICTURE, '0001 0', FORWARD | BACKWARD | PATTERN | QUANT);
  defineType(B_PICTURE, '0000 11', FORWARD | PATTERN | QUANT);
  defineType(B_PICTURE, '0000 10', BACKWARD | PATTERN | QUANT);
  defineType(B_PICTURE, '0000 01', INTRA | QUANT);
}

export function defineMacroblockCodes(): void {
  defineCodes(INCREMENT_LOOKUP, INCREMENT_BITS, INCREMENT_WORDS, 1, INCREMENTS);
  defineCodes(PATTERN_LOOKUP, PATTERN_BITS, PATTERN_WORDS, 0, PATTERNS);
  defineCodes(MOTION_LOOKUP, MOTION_BITS, MOTION_WORDS, 0, MOTION_CODES);
  defineCodes(dcSizeLookup(0), DC_SIZE_BITS, dcSizeWords(0), 0, LUMA_DC_SIZES);
  defineCodes(dcSizeLookup(4), DC_SIZE_BITS, dcSizeWords(4), 0, CHROMA_DC_SIZES);
  defineTypes();
}
