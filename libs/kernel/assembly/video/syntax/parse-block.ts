// Reads one block's levels (H.262 7.2).
import { bitPosition, readBits, readerOrigin, seekBits, windowAt } from '../../common/bit-reader';
import { readCode } from '../../common/code-table';
import { LEVEL_BYTES, LEVEL_ESCAPED, LEVEL_LAST, LEVEL_SHIFT } from '../picture/macroblock';
import { picture } from '../picture/picture';
import {
  coefficientLookup,
  ESCAPE_BITS,
  LONG_CODE_BITS,
  LONG_CODE_ZEROS,
  LONG_CODES_OFFSET,
  RUN_END_OF_BLOCK,
  RUN_ESCAPE,
  SHORT_CODE_BITS,
} from './coefficient-codes';
import { DC_SIZE_BITS, dcSizeLookup } from './macroblock-codes';
import { dcPredictor } from './predictors';

/** What the block readers give in place of an address when the bits are illegal. */
export const BAD_BLOCK: usize = 0;

/** An escaped level, above the length of the whole escape code. `bits` starts after the run. */
@inline
function escapedLevel(bits: u64): i32 {
  if (!picture.mpeg1) return ((<i32>((<i64>bits) >> 52)) << LEVEL_SHIFT) | 24;
  const first = <i32>((<i64>bits) >> 56);
  if (first & 0x7f) return (first << LEVEL_SHIFT) | 20;
  return ((((<i32>(bits >> 48)) & 0xff) + first * 2) << LEVEL_SHIFT) | 28;
}

/** Reads levels up to the end of the block. `place` is the scan position of the one before. */
@inline
function readLevels(levels: usize, lookup: usize, position: i32, place: i32): usize {
  const origin = readerOrigin();
  let bits = windowAt(origin, position);
  while (true) {
    // The next code comes from this refill, shifted. That keeps the load off the path from one code to the next.
    const refill = windowAt(origin, position);
    let entry = load<i32>(lookup + ((<i32>(bits >> (64 - SHORT_CODE_BITS))) << 2));
    let next = place + ((entry >> 8) & 0xff);
    if (next > 63) {
      if (bits >> (64 - LONG_CODE_ZEROS) == 0) {
        entry = load<i32>(lookup + ((<i32>(bits >> (64 - LONG_CODE_BITS))) << 2), LONG_CODES_OFFSET);
        next = place + ((entry >> 8) & 0xff);
      } else if (next == place + RUN_END_OF_BLOCK) {
        seekBits(position + (entry & 0xff));
        store<u8>(levels - LEVEL_BYTES, load<u8>(levels - LEVEL_BYTES) | LEVEL_LAST);
        return levels;
      } else if (next == place + RUN_ESCAPE) {
        entry = escapedLevel(refill << (ESCAPE_BITS + 6));
        place += ((<i32>(refill >> (64 - ESCAPE_BITS - 6))) & 63) + 1;
        if (place > 63 || entry >> LEVEL_SHIFT == 0) return BAD_BLOCK;
        store<i32>(levels, (entry & 0xffff0000) | place | LEVEL_ESCAPED);
        levels += LEVEL_BYTES;
        position += entry & 0xff;
        bits = windowAt(origin, position);
        continue;
      }
      if (next > 63) return BAD_BLOCK;
    }
    place = next;
    store<i32>(levels, (entry & 0xffff0000) | place);
    levels += LEVEL_BYTES;
    position += entry & 0xff;
    bits = refill << u64(<u32>entry);
  }
}

/** Gives the address after the block's levels, or BAD_BLOCK. */
export function readIntraBlock(levels: usize, block: i32): usize {
  const size = readCode(dcSizeLookup(block), DC_SIZE_BITS);
  let level = load<i32>(dcPredictor(block));
  if (size) {
    const bits = readBits(size);
    level += bits >> (size - 1) ? bits : bits + 1 - (1 << size);
  }
  if (<u32>level >= <u32>(256 << picture.intraDcPrecision)) return BAD_BLOCK;
  store<i32>(dcPredictor(block), level);
  store<i32>(levels, level << LEVEL_SHIFT);
  return readLevels(levels + LEVEL_BYTES, coefficientLookup(<i32>picture.intraVlcFormat), bitPosition, 0);
}

@inline
export function readNonIntraBlock(levels: usize): usize {
  // The block cannot be empty, so a first level of 1 has the short code '1s' (table B.14, note 2).
  const first = <i32>(windowAt(readerOrigin(), bitPosition) >> 62);
  const short = first >> 1;
  store<i32>(levels, (1 - (first & 1) * 2) << LEVEL_SHIFT);
  return readLevels(levels + short * LEVEL_BYTES, coefficientLookup(0), bitPosition + short * 2, short - 1);
}
