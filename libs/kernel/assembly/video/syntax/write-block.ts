// Writes one block's levels (H.262 7.2).
import { pendingBits, pendingCount, resumeWriting, writeBits, writeCursor } from '../../common/bit-writer';
import { writeCode } from '../../common/code-table';
import { LEVEL_BYTES, LEVEL_ESCAPED, LEVEL_LAST, LEVEL_POSITION, LEVEL_SHIFT } from '../picture/macroblock';
import { picture } from '../picture/picture';
import { coefficientWord, coefficientWords, endOfBlockWord, ESCAPE } from './coefficient-codes';
import { dcSizeWords } from './macroblock-codes';
import { dcPredictor } from './predictors';

/** An escape code's bits, above its length, which is the low byte. */
@inline
function escapeWord(run: i32, level: i32): u64 {
  const head = <u64>((ESCAPE << 6) | run);
  if (!picture.mpeg1) return (((head << 12) | (level & 0xfff)) << 8) | 24;
  if (abs(level) < 128) return (((head << 8) | (level & 0xff)) << 8) | 20;
  return (((head << 16) | (level < 0 ? 0x8000 : 0) | (level & 0xff)) << 8) | 28;
}

/** Writes the levels that follow `entry`, which was at scan position `place`, and the end of the block. */
@inline
function writeLevels(levels: usize, words: usize, entry: i32, place: i32): usize {
  let cursor = writeCursor;
  let bits = pendingBits;
  let count = pendingCount;
  while (!(entry & LEVEL_LAST)) {
    entry = load<i32>(levels);
    levels += LEVEL_BYTES;
    const run = (entry & LEVEL_POSITION) - place - 1;
    place = entry & LEVEL_POSITION;
    const sign = entry >> 31;
    let word = <u64>(<u32>coefficientWord(words, run, ((entry >> LEVEL_SHIFT) ^ sign) - sign));
    if (word == 0 || entry & LEVEL_ESCAPED) word = escapeWord(run, entry >> LEVEL_SHIFT);
    else word |= <u64>(<u32>(sign & 0x100));
    count += (<i32>word) & 0xff;
    bits = (bits << word) | (word >> 8);
    store<u64>(cursor, bits << (64 - count));
    cursor -= count >>> 3;
    count &= 7;
  }
  resumeWriting(cursor, bits, count);
  writeBits(endOfBlockWord(words) >> 8, endOfBlockWord(words) & 0xff);
  return levels;
}

/** Gives the address after the block's levels. */
export function writeIntraBlock(levels: usize, block: i32): usize {
  const entry = load<i32>(levels);
  const difference = (entry >> LEVEL_SHIFT) - load<i32>(dcPredictor(block));
  store<i32>(dcPredictor(block), entry >> LEVEL_SHIFT);
  const size = 32 - clz(abs(difference));
  writeCode(dcSizeWords(block), size);
  writeBits((difference + (difference >> 31)) & ((1 << size) - 1), size);
  return writeLevels(levels + LEVEL_BYTES, coefficientWords(<i32>picture.intraVlcFormat), entry, 0);
}

@inline
export function writeNonIntraBlock(levels: usize): usize {
  const entry = load<i32>(levels);
  const short = (<i32>((entry & (LEVEL_POSITION | LEVEL_ESCAPED)) == 0)) & (<i32>(abs(entry >> LEVEL_SHIFT) == 1));
  writeBits(-short & (2 | (entry >>> 31)), short * 2);
  return writeLevels(levels + short * LEVEL_BYTES, coefficientWords(0), -short & entry, short - 1);
}
