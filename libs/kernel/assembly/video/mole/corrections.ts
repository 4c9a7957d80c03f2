// The corrections to one block: what to add to the levels that its samples give, and which levels were escaped
// needlessly.
import { bitPosition, readBits } from '../../common/bit-reader';
import { writeBits } from '../../common/bit-writer';
import { clearBlock } from '../../common/idct';
import { levelAt } from './derive';
import { readUnsigned, writeUnsigned } from './golomb';

/** What `readCorrections` found. */
export let escapedPositions: u64 = 0;

/** Corrections are scattered evenly, so their number gives their likely spacing. Whole levels crowd at the start. */
@inline
function gapOrder(count: i32, outright: bool): i32 {
  return outright ? 0 : max(clz(count) - 26, 0);
}

/** With `outright`, `amounts` are the levels themselves, and the samples are not used. */
export function writeCorrections(amounts: usize, positions: u64, outright: bool, escaped: u64): void {
  const count = <i32>popcnt(positions);
  const order = gapOrder(count, outright);
  let large = false;
  for (let left = positions; left; left &= left - 1) {
    large = large || abs(<i32>load<i16>(levelAt(amounts, <i32>ctz(left)))) > 1;
  }
  if (outright || large || escaped) {
    writeBits(8 | ((<i32>outright) << 2) | ((<i32>large) << 1) | (<i32>(escaped != 0)), 4);
  } else writeBits(0, 1);
  writeUnsigned(count, 1);
  for (let next = 0; positions; positions &= positions - 1) {
    const position = <i32>ctz(positions);
    const amount = <i32>load<i16>(levelAt(amounts, position));
    writeUnsigned(position - next, order);
    if (large) writeUnsigned(abs(amount) - 1, 0);
    writeBits(amount >>> 31, 1);
    next = position + 1;
  }
  for (; escaped; escaped &= escaped - 1) {
    writeBits(((<i32>ctz(escaped)) << 1) | (<i32>((escaped & (escaped - 1)) != 0)), 7);
  }
}

/** Corrects a block's levels, and gives the number of corrections; -1 if they are illegal or run past `endBits`. */
export function readCorrections(levels: usize, endBits: i32): i32 {
  const flags = readBits(1) ? readBits(3) : 0;
  const outright = (flags & 4) != 0;
  const large = (flags & 2) != 0;
  let hasEscape = flags & 1;
  const count = readUnsigned(1);
  const order = gapOrder(max(count, 1), outright);
  if (outright) clearBlock(levels);
  for (let n = 0, position = 0; n < count; n++, position++) {
    position += readUnsigned(order);
    const size = large ? readUnsigned(0) + 1 : 1;
    const amount = readBits(1) ? -size : size;
    if (position > 63 || bitPosition > endBits) return -1;
    store<i16>(levelAt(levels, position), <i32>load<i16>(levelAt(levels, position)) + amount);
  }
  for (escapedPositions = 0; hasEscape && bitPosition <= endBits; hasEscape = readBits(1)) {
    escapedPositions |= (<u64>1) << (<u64>readBits(6));
  }
  return bitPosition > endBits ? -1 : count + <i32>popcnt(escapedPositions);
}
