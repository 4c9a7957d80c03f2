/** Copies `length` bytes in reverse order. The two ranges must not overlap. */
export function copyReversed(destination: usize, source: usize, length: i32): void {
  let done = 0;
  for (; done + 16 <= length; done += 16) {
    const bytes = v128.load(source + length - done - 16);
    v128.store(destination + done, i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
  }
  for (; done < length; done++) store<u8>(destination + done, load<u8>(source + length - done - 1));
}

/**
 * The offset of the first 00 00 01 at or after `from` that has a byte after it, or `length`. Reads 18 bytes past the
 * end.
 */
export function findStartCode(data: usize, from: i32, length: i32): i32 {
  for (let at = from; at < length; at += 16) {
    const zeros = v128.or(v128.load(data + at), v128.load(data + at, 1));
    const mismatch = v128.or(zeros, v128.xor(v128.load(data + at, 2), i8x16.splat(1)));
    const hits = i8x16.bitmask(i8x16.eq(mismatch, i8x16.splat(0)));
    if (hits) return at + ctz(hits) + 3 < length ? at + ctz(hits) : length;
  }
  return length;
}

@inline
export function clamp(value: i32, least: i32, most: i32): i32 {
  return min(max(value, least), most);
}
