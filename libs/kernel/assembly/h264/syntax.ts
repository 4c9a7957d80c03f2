// Exp-Golomb codes (9.1). A fault sets a sticky flag, which is looked at once a macroblock.
import { peekBits, readBits, skipBits } from '../common/bit-reader';

export let isFaulty = false;

@inline
export function fault(): void {
  isFaulty = true;
}

export function clearFault(): void {
  isFaulty = false;
}

/** ue(v). A value above `most` is a fault, and reads as 0. */
export function readUnsigned(most: u32): i32 {
  const zeros = clz(peekBits(32) | 1);
  skipBits(zeros);
  const value = <u32>readBits(zeros + 1) - 1;
  if (value <= most) return value;
  fault();
  return 0;
}

/** se(v). A magnitude above `most` is a fault. */
@inline
export function readSigned(most: u32): i32 {
  const code = readUnsigned(2 * most);
  return code & 1 ? (code + 1) >> 1 : -(code >> 1);
}
