// residual_block_cavlc (7.3.5.3.2 and 9.2).
import { bitPosition, readerOrigin, seekBits, windowAt } from '../common/bit-reader';
import { CHROMA_DC_TOTAL_ZEROS_CODES, COEFF_TOKEN_CODES, RUN_BEFORE_CODES, TOTAL_ZEROS_CODES } from './code-tables';
import { fault } from './syntax';

// Every codeword is zeros, a one, and at most three more bits, so a table is indexed by the count of zeros and those
// bits. An entry holds the value above the length; 0 is no codeword.
const MOST_ZEROS = 16;
const TABLE_BYTES = 2 * 8 * (MOST_ZEROS + 1);
const COEFF_TOKEN = memory.data(4 * TABLE_BYTES);
const TOTAL_ZEROS = memory.data(15 * TABLE_BYTES);
const CHROMA_DC_TOTAL_ZEROS = memory.data(3 * TABLE_BYTES);
const RUN_BEFORE = memory.data(7 * TABLE_BYTES);
const TABLE_OF_CONTEXT = memory.data<u8>([3, 0, 0, 1, 1, 2, 2, 2, 2]);
const LEVELS = memory.data(16 * 4, 16);
/** The Baseline profile's limit (9.2.2.1). */
const MOST_LEVEL_PREFIX = 15;

export const CHROMA_DC_CONTEXT = -1;
/** Byte offsets into a block that is stored by columns. */
export const ZIGZAG = memory.data<u8>([0, 8, 2, 4, 10, 16, 24, 18, 12, 6, 14, 20, 26, 28, 22, 30]);
export const CHROMA_DC_SCAN = memory.data<u8>([0, 2, 4, 6]);

function addCodeword(table: usize, code: i32, length: i32, value: i32): void {
  for (let index = 0; index < TABLE_BYTES / 2; index++) {
    const window = (<u32>(8 | (index & 7))) << (28 - (index >> 3));
    if (window >> (32 - length) == <u32>code) store<u16>(table + 2 * index, (value << 5) | length);
  }
}

function buildTables(first: usize, lists: StaticArray<string>): void {
  for (let list = 0; list < lists.length; list++) {
    const text = lists[list];
    let value = 0;
    let code = 0;
    let length = 0;
    for (let n = 0; n <= text.length; n++) {
      const character = text.charCodeAt(n);
      if ((character | 1) == '1'.charCodeAt(0)) {
        code = (code << 1) | (character & 1);
        length++;
      } else if (length) {
        addCodeword(first + list * TABLE_BYTES, code, length, value++);
        code = length = 0;
      } else if (character == '-'.charCodeAt(0)) {
        value++;
      }
    }
  }
}

export function initialiseCavlc(): void {
  buildTables(COEFF_TOKEN, COEFF_TOKEN_CODES);
  buildTables(TOTAL_ZEROS, TOTAL_ZEROS_CODES);
  buildTables(CHROMA_DC_TOTAL_ZEROS, CHROMA_DC_TOTAL_ZEROS_CODES);
  buildTables(RUN_BEFORE, RUN_BEFORE_CODES);
}

@inline
function wordAt(origin: usize, bit: i32): u32 {
  return <u32>(windowAt(origin, bit) >> 32);
}

@inline
function lookUp(tables: usize, table: i32, window: u32): i32 {
  const zeros = <i32>clz(window | ((<u32>1) << (31 - MOST_ZEROS)));
  return load<u16>(tables + table * TABLE_BYTES + 16 * zeros + (((window << zeros) >> 27) & 14));
}

/** The fixed-length coeff_token for nC of 8 and more, as a table entry. */
@inline
function fixedToken(window: u32): i32 {
  const code = <i32>(window >> 26);
  if (code == 3) return 6;
  return (code & 3) > (code >> 2) + 1 ? 0 : ((code + 4) << 5) | 6;
}

@inline
function failed(): i32 {
  fault();
  return 0;
}

/**
 * Reads a block of up to `capacity` levels into `block`, in the order of `scan`, and gives TotalCoeff. `context` is nC.
 */
export function readBlock(block: usize, context: i32, scan: usize, capacity: i32): i32 {
  const origin = readerOrigin();
  let bit = bitPosition;
  let window = wordAt(origin, bit);
  const token =
    context < 8 ? lookUp(COEFF_TOKEN, load<u8>(TABLE_OF_CONTEXT + 1 + context), window) : fixedToken(window);
  const total = token >> 7;
  const trailingOnes = (token >> 5) & 3;
  if (!token || total > capacity) return failed();
  bit += token & 31;
  if (!total) {
    seekBits(bit);
    return 0;
  }

  window <<= token & 31;
  store<i32>(LEVELS, ((<i32>window) >> 31) | 1);
  store<i32>(LEVELS, ((<i32>(window << 1)) >> 31) | 1, 4);
  store<i32>(LEVELS, ((<i32>(window << 2)) >> 31) | 1, 8);
  bit += trailingOnes;
  let suffixLength = i32(total > 10) & i32(trailingOnes < 3);
  let bias = trailingOnes < 3 ? 2 : 0;
  for (let n = trailingOnes; n < total; n++) {
    window = wordAt(origin, bit);
    const prefix = <i32>clz(window);
    let suffixBits = suffixLength;
    if (prefix >= 14) {
      if (prefix > MOST_LEVEL_PREFIX) return failed();
      if (prefix == 15) suffixBits = 12;
      else if (!suffixLength) suffixBits = 4;
      if (prefix == 15 && !suffixLength) bias += 15;
    }
    const code = (prefix << suffixLength) + <i32>((window << prefix) >> (31 - suffixBits)) - (1 << suffixBits) + bias;
    const magnitude = (code + 2) >> 1;
    const sign = -(code & 1);
    store<i32>(LEVELS + 4 * n, (magnitude ^ sign) - sign);
    bit += prefix + 1 + suffixBits;
    bias = 0;
    suffixLength = max(suffixLength, 1);
    suffixLength += i32(magnitude > 3 << (suffixLength - 1)) & i32(suffixLength < 6);
  }

  let zerosLeft = 0;
  if (total < capacity) {
    const entry = lookUp(capacity == 4 ? CHROMA_DC_TOTAL_ZEROS : TOTAL_ZEROS, total - 1, wordAt(origin, bit));
    zerosLeft = entry >> 5;
    if (!entry || total + zerosLeft > capacity) return failed();
    bit += entry & 31;
  }
  let place = scan + total + zerosLeft - 1;
  store<i16>(block + load<u8>(place), load<i32>(LEVELS));
  for (let n = 1; n < total; n++) {
    if (zerosLeft) {
      const entry = lookUp(RUN_BEFORE, min(zerosLeft, 7) - 1, wordAt(origin, bit));
      zerosLeft -= entry >> 5;
      if (!entry || zerosLeft < 0) return failed();
      place -= entry >> 5;
      bit += entry & 31;
    }
    store<i16>(block + load<u8>(--place), load<i32>(LEVELS + 4 * n));
  }
  seekBits(bit);
  return total;
}
