// WebAssembly has no byte swap, so the input is reversed once, with SIMD. A little-endian load from the reversed copy
// then gives the next bits in order. Nothing is checked at each read: zeros follow the data, and callers compare
// `bitPosition` with the length once a macroblock.
import { copyReversed } from './bytes';

/** The zero bytes after the data; the scratch area must be this much longer than it. */
export const READER_PADDING_BYTES = 256;

let origin: usize = 0;
export let bitPosition = 0;

export function startReading(source: usize, length: i32, scratch: usize): void {
  for (let at = 0; at < READER_PADDING_BYTES; at += 16) v128.store(scratch + at, i8x16.splat(0));
  copyReversed(scratch + READER_PADDING_BYTES, source, length);
  origin = scratch + READER_PADDING_BYTES + length - 8;
  bitPosition = 0;
}

/** For hot loops that keep the position in a local: pass this to `windowAt`. */
@inline
export function readerOrigin(): usize {
  return origin;
}

/** At least 57 bits from a position, the first in the top bit. */
@inline
export function windowAt(from: usize, position: i32): u64 {
  return load<u64>(from - (position >>> 3)) << (position & 7);
}

@inline
export function seekBits(position: i32): void {
  bitPosition = position;
}

/** The next 1 to 32 bits. */
@inline
export function peekBits(count: i32): i32 {
  return <i32>(windowAt(origin, bitPosition) >> (64 - count));
}

@inline
export function skipBits(count: i32): void {
  bitPosition += count;
}

/** Takes 1 to 32 bits. */
@inline
export function readBits(count: i32): i32 {
  const value = peekBits(count);
  bitPosition += count;
  return value;
}
