// Exp-Golomb codes. A code of order k has k more low bits.
import { peekBits, readBits, skipBits } from '../../common/bit-reader';
import { writeBits } from '../../common/bit-writer';

const MOST_ZEROS = 25;

@inline
export function writeUnsigned(value: i32, order: i32): void {
  const code = value + (1 << order);
  const length = 32 - clz(code);
  writeBits(0, length - 1 - order);
  writeBits(code, length);
}

/** Never negative, whatever the bits. `order` is at most 5. */
@inline
export function readUnsigned(order: i32): i32 {
  const zeros = min(clz(peekBits(32)), MOST_ZEROS);
  skipBits(zeros);
  return max(readBits(zeros + 1 + order) - (1 << order), 0);
}

@inline
export function writeSigned(value: i32, order: i32): void {
  writeUnsigned((value << 1) ^ (value >> 31), order);
}

@inline
export function readSigned(order: i32): i32 {
  const folded = readUnsigned(order);
  return (folded >>> 1) ^ -(folded & 1);
}
