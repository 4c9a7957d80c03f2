import { peekBits, skipBits } from './bit-reader';
import { writeBits } from './bit-writer';

export const NO_CODE = -1;

/** A bit pattern such as '0010 1' as a code word: its bits above its length, which is the low byte. */
export function codeWord(pattern: string): i32 {
  let bits = 0;
  let length = 0;
  for (let n = 0; n < pattern.length; n++) {
    const character = pattern.charCodeAt(n);
    if (character == 0x20) continue;
    bits = (bits << 1) | (character & 1);
    length++;
  }
  return (bits << 8) | length;
}

/**
 * Adds a code to a table of variable-length codes.
 * `lookup` has a 16-bit entry for each run of `longest` bits, and `words` a 32-bit entry for each value from 0 to 255.
 */
export function defineCode(lookup: usize, longest: i32, words: usize, value: i32, pattern: string): void {
  const word = codeWord(pattern);
  const spare = longest - (word & 0xff);
  store<i32>(words + value * 4, word);
  for (let n = 0; n < 1 << spare; n++) {
    store<u16>(lookup + ((((word >> 8) << spare) + n) << 1), ((value + 1) << 8) | (word & 0xff));
  }
}

/** Adds patterns that stand for `firstValue` and the values after it. */
export function defineCodes(
  lookup: usize,
  longest: i32,
  words: usize,
  firstValue: i32,
  patterns: StaticArray<string>,
): void {
  for (let n = 0; n < patterns.length; n++) defineCode(lookup, longest, words, firstValue + n, patterns[n]);
}

/** Reads one code and gives its value, or NO_CODE. */
@inline
export function readCode(lookup: usize, longest: i32): i32 {
  const entry = <i32>load<u16>(lookup + (peekBits(longest) << 1));
  skipBits(entry & 0xff);
  return (entry >> 8) - 1;
}

@inline
export function writeCode(words: usize, value: i32): void {
  const word = load<i32>(words + value * 4);
  writeBits(word >> 8, word & 0xff);
}

@inline
export function codeLength(words: usize, value: i32): i32 {
  return load<u8>(words + value * 4);
}
