// Bits are stored backwards from the end of a scratch area, so that one little-endian store flushes them with no
// branch and no byte swap. `finishWriting` turns them round.
import { copyReversed } from './bytes';

let origin: usize = 0;
// Exported for hot loops, which keep them in locals and hand them back through `resumeWriting`.
export let writeCursor: usize = 0;
export let pendingBits: u64 = 0;
export let pendingCount = 0;

/** Writes downwards from `scratchEnd`; the area must hold the output and 8 bytes more. */
export function startWriting(scratchEnd: usize): void {
  origin = scratchEnd - 8;
  resumeWriting(origin, 0, 0);
}

@inline
export function resumeWriting(cursor: usize, bits: u64, count: i32): void {
  writeCursor = cursor;
  pendingBits = bits;
  pendingCount = count;
}

/** Writes 0 to 32 bits; `value` must have no bit set above them. */
@inline
export function writeBits(value: i32, count: i32): void {
  const bits = (pendingBits << count) | (<u64>(<u32>value));
  const total = pendingCount + count;
  store<u64>(writeCursor, bits << (64 - total));
  resumeWriting(writeCursor - (total >>> 3), bits, total & 7);
}

@inline
export function bitsWritten(): i32 {
  return <i32>(origin - writeCursor) * 8 + pendingCount;
}

export function alignToByte(): void {
  writeBits(0, -pendingCount & 7);
}

/** Pads with zeros to a whole byte, copies everything to `destination` in order, and gives its length in bytes. */
export function finishWriting(destination: usize): i32 {
  alignToByte();
  const length = <i32>(origin - writeCursor);
  copyReversed(destination, writeCursor + 8, length);
  return length;
}
