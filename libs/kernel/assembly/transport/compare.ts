import { sumOfLanes32 } from '../common/lanes';

/**
 * Adds to `errors`, a word for each block in raster order, the squared differences of two planes without padding.
 * `blockWidth` is a multiple of 8; the blocks at the right and the bottom may be cut short.
 */
export function addBlockErrors(
  a: usize,
  b: usize,
  width: i32,
  height: i32,
  blockWidth: i32,
  blockHeight: i32,
  errors: usize,
): void {
  const columnsOfLanes = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  for (let top = 0; top < height; top += blockHeight) {
    const end = min(top + blockHeight, height) * width;
    for (let left = 0; left < width; left += blockWidth, errors += 4) {
      let sums = i32x4.splat(0);
      for (let x = left; x < min(left + blockWidth, width); x += 8) {
        const isInside = i16x8.lt_s(columnsOfLanes, i16x8.splat(<i16>(width - x)));
        for (let at = top * width + x; at < end; at += width) {
          const difference = v128.and(isInside, i16x8.sub(v128.load8x8_u(a + at), v128.load8x8_u(b + at)));
          sums = i32x4.add(sums, i32x4.dot_i16x8_s(difference, difference));
        }
      }
      store<i32>(errors, load<i32>(errors) + sumOfLanes32(sums));
    }
  }
}
