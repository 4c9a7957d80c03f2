/**
 * Lays `fill` over an area of a plane, as much as `key` (0 to 255) times a gain (0 to 256) says. Even lines take
 * `topGain`. The fill and the key have no padding, and `width` is a multiple of 8.
 */
export function keyPlane(
  to: usize,
  from: usize,
  stride: i32,
  fill: usize,
  key: usize,
  width: i32,
  height: i32,
  topGain: i32,
  bottomGain: i32,
): void {
  const one = i16x8.splat(256);
  const half = i16x8.splat(128);
  for (let line = 0; line < height; line++, to += stride, from += stride, fill += width, key += width) {
    const gain = i16x8.splat(<i16>(line & 1 ? bottomGain : topGain));
    for (let x = 0; x < width; x += 8) {
      const scaled = i16x8.shr_u(i16x8.add(i16x8.mul(v128.load8x8_u(key + x), gain), half), 8);
      const weight = i16x8.add(scaled, i16x8.shr_u(scaled, 7));
      const sum = i16x8.add(
        i16x8.mul(v128.load8x8_u(fill + x), weight),
        i16x8.mul(v128.load8x8_u(from + x), i16x8.sub(one, weight)),
      );
      const mixed = i16x8.shr_u(i16x8.add(sum, half), 8);
      v128.store64_lane(to + x, i8x16.narrow_i16x8_u(mixed, mixed), 0);
    }
  }
}
