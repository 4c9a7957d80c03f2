// Bit access by position. The buffers are small and padded, so nothing here needs state or a bounds test.

/** Up to 25 bits; 0 bits give 0. */
@inline
export function bitsAt(buffer: usize, position: i32, count: i32): i32 {
  return <i32>(((bswap(load<u32>(buffer + (position >> 3))) << (position & 7)) >>> 1) >>> (31 - count));
}

/** Up to 56 bits. */
@inline
export function wideBitsAt(buffer: usize, position: i32, count: i32): u64 {
  return (bswap(load<u64>(buffer + (position >> 3))) << (position & 7)) >>> (64 - count);
}

/** Appends 1 to 56 bits, clearing what follows them, and gives the position after them. */
@inline
export function appendBits(buffer: usize, position: i32, value: u64, count: i32): i32 {
  const address = buffer + (position >> 3);
  const used = position & 7;
  const kept = <u64>(load<u8>(address) & (0xff00 >> used));
  store<u64>(address, bswap((value << (64 - count)) >>> used) | kept);
  return position + count;
}
