// The codes of DCT coefficients: H.262 tables B.14 and B.15.
import { codeWord } from '../../common/code-table';
import { LEVEL_SHIFT } from '../picture/macroblock';

/** Table B.14: a row for each run, and in it the codes of levels 1, 2, 3 and so on, without the sign. */
// prettier-ignore
const TABLE_ZERO: StaticArray<StaticArray<string>> = [
  [ // 0
    '11', '0100', '0010 1', '0000 110', '0010 0110',
    '0010 0001', '0000 0010 10', '0000 0001 1101', '0000 0001 1000', '0000 0001 0011',
    '0000 0001 0000', '0000 0000 1101 0', '0000 0000 1100 1', '0000 0000 1100 0', '0000 0000 1011 1',
    '0000 0000 0111 11', '0000 0000 0111 10', '0000 0000 0111 01', '0000 0000 0111 00', '0000 0000 0110 11',
    '0000 0000 0110 10', '0000 0000 0110 01', '0000 0000 0110 00', '0000 0000 0101 11', '0000 0000 0101 10',
    '0000 0000 0101 01', '0000 0000 0101 00', '0000 0000 0100 11', '0000 0000 0100 10', '0000 0000 0100 01',
    '0000 0000 0100 00', '0000 0000 0011 000', '0000 0000 0010 111', '0000 0000 0010 110', '0000 0000 0010 101',
    '0000 0000 0010 100', '0000 0000 0010 011', '0000 0000 0010 010', '0000 0000 0010 001', '0000 0000 0010 000',
  ],
  [ // 1
    '011', '0001 10', '0010 0101', '0000 0011 00', '0000 0001 1011',
    '0000 0000 1011 0', '0000 0000 1010 1', '0000 0000 0011 111', '0000 0000 0011 110', '0000 0000 0011 101',
    '0000 0000 0011 100', '0000 0000 0011 011', '0000 0000 0011 010', '0000 0000 0011 001', '0000 0000 0001 0011',
    '0000 0000 0001 0010', '0000 0000 0001 0001', '0000 0000 0001 0000',
  ],
  ['0101', '0000 100', '0000 0010 11', '0000 0001 0100', '0000 0000 1010 0'], // 2
  ['0011 1', '0010 0100', '0000 0001 1100', '0000 0000 1001 1'], // 3
  ['0011 0', '0000 0011 11', '0000 0001 0010'], // 4
  ['0001 11', '0000 0010 01', '0000 0000 1001 0'], // 5
  ['0001 01', '0000 0001 1110', '0000 0000 0001 0100'], // 6
  ['0001 00', '0000 0001 0101'], // 7
  ['0000 111', '0000 0001 0001'], // 8
  ['0000 101', '0000 0000 1000 1'], // 9
  ['0010 0111', '0000 0000 1000 0'], // 10
  ['0010 0011', '0000 0000 0001 1010'], // 11
  ['0010 0010', '0000 0000 0001 1001'], // 12
  ['0010 0000', '0000 0000 0001 1000'], // 13
  ['0000 0011 10', '0000 0000 0001 0111'], // 14
  ['0000 0011 01', '0000 0000 0001 0110'], // 15
  ['0000 0010 00', '0000 0000 0001 0101'], // 16
  ['0000 0001 1111'], // 17
  ['0000 0001 1010'], // 18
  ['0000 0001 1001'], // 19
  ['0000 0001 0111'], // 20
  ['0000 0001 0110'], // 21
  ['0000 0000 1111 1'], // 22
  ['0000 0000 1111 0'], // 23
  ['0000 0000 1110 1'], // 24
  ['0000 0000 1110 0'], // 25
  ['0000 0000 1101 1'], // 26
  ['0000 0000 0001 1111'], // 27
  ['0000 0000 0001 1110'], // 28
  ['0000 0000 0001 1101'], // 29
  ['0000 0000 0001 1100'], // 30
  ['0000 0000 0001 1011'], // 31
];

/** Table B.15, in the same form. The codes of higher levels and runs are those of table B.14. */
// prettier-ignore
const TABLE_ONE: StaticArray<StaticArray<string>> = [
  [ // 0
    '10', '110', '0111', '1110 0', '1110 1',
    '0001 01', '0001 00', '1111 011', '1111 100', '0010 0011',
    '0010 0010', '1111 1010', '1111 1011', '1111 1110', '1111 1111',
  ],
  ['010', '0011 0', '1111 001', '0010 0111', '0010 0000'], // 1
  ['0010 1', '0000 111', '1111 1100', '0000 0011 00'], // 2
  ['0011 1', '0010 0110'], // 3
  ['0001 10', '1111 1101'], // 4
  ['0001 11', '0000 0010 0'], // 5
  ['0000 110'], // 6
  ['0000 100'], // 7
  ['0000 101'], // 8
  ['1111 000'], // 9
  ['1111 010'], // 10
  ['0010 0001'], // 11
  ['0010 0101'], // 12
  ['0010 0100'], // 13
  ['0000 0010 1'], // 14
  ['0000 0011 1'], // 15
  ['0000 0011 01'], // 16
];

export const ESCAPE = 1;
export const ESCAPE_BITS = 6;

// A lookup entry is the signed level, above the run plus one (a byte), above the code's length (a byte). Codes that
// start with seven zeros are in a second part, indexed by their first 17 bits.
export const SHORT_CODE_BITS = 11;
export const LONG_CODE_BITS = 17;
export const LONG_CODE_ZEROS = 7;
export const LONG_CODES_OFFSET = 4 << SHORT_CODE_BITS;
const LOOKUP_BYTES = LONG_CODES_OFFSET + (4 << (LONG_CODE_BITS - LONG_CODE_ZEROS));
// These stand in place of the run. Each takes the position past 63, so that one test catches them all.
export const RUN_END_OF_BLOCK = 65;
export const RUN_ESCAPE = 66;
const RUN_INVALID = 67;

/** Levels from here up are always escaped. */
export const TABLE_LEVELS = 41;
const WORDS_BYTES = TABLE_LEVELS * 64 * 4 + 256;

const LOOKUPS = memory.data(2 * LOOKUP_BYTES, 16);
const WORDS = memory.data(2 * WORDS_BYTES, 16);

@inline
export function coefficientLookup(table: i32): usize {
  return LOOKUPS + table * LOOKUP_BYTES;
}

@inline
export function coefficientWords(table: i32): usize {
  return WORDS + table * WORDS_BYTES;
}

/** The code word of a run and a level's size, with a zero for the sign; 0 where it must be escaped. */
@inline
export function coefficientWord(words: usize, run: i32, size: i32): i32 {
  return load<i32>(words + (min(size, TABLE_LEVELS) << 8) + (run << 2));
}

@inline
export function endOfBlockWord(words: usize): i32 {
  return load<i32>(words);
}

function defineLookup(table: i32, bits: i32, length: i32, level: i32, advance: i32): void {
  const isLong = length > LONG_CODE_ZEROS && bits >> (length - LONG_CODE_ZEROS) == 0;
  const spare = (isLong ? LONG_CODE_BITS : SHORT_CODE_BITS) - length;
  const offset = (isLong ? LONG_CODES_OFFSET : 0) + ((bits << spare) << 2);
  const first = coefficientLookup(table) + offset;
  for (let n = 0; n < 1 << spare; n++) store<i32>(first + n * 4, (level << LEVEL_SHIFT) | (advance << 8) | length);
}

function defineTable(table: i32, endOfBlock: string): void {
  for (let at = 0; at < LOOKUP_BYTES; at += 4) store<i32>(coefficientLookup(table) + at, RUN_INVALID << 8);
  const end = codeWord(endOfBlock);
  store<i32>(coefficientWords(table), end);
  defineLookup(table, end >> 8, end & 0xff, 0, RUN_END_OF_BLOCK);
  defineLookup(table, ESCAPE, ESCAPE_BITS, 0, RUN_ESCAPE);
  for (let run = 0; run < TABLE_ZERO.length; run++) {
    for (let level = 1; level <= TABLE_ZERO[run].length; level++) {
      const differs = table == 1 && run < TABLE_ONE.length && level <= TABLE_ONE[run].length;
      const word = codeWord(differs ? TABLE_ONE[run][level - 1] : TABLE_ZERO[run][level - 1]);
      const bits = (word >> 8) << 1;
      const length = (word & 0xff) + 1;
      store<i32>(coefficientWords(table) + (level << 8) + (run << 2), (bits << 8) | length);
      defineLookup(table, bits, length, level, run + 1);
      defineLookup(table, bits | 1, length, -level, run + 1);
    }
  }
}

export function defineCoefficientCodes(): void {
  defineTable(0, '10');
  defineTable(1, '0110');
}
