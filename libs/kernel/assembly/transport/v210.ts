// v210 packs six 4:2:2 pixels into four little-endian words, three 10-bit samples to a word, lowest bits first:
//   Cb0 Y0 Cr0 | Y1 Cb1 Y2 | Cr1 Y3 Cb2 | Y4 Cr2 Y5
const GROUP_PIXELS: i32 = 6;
const GROUP_BYTES: i32 = 16;
const SAMPLE_MASK: i32 = 0x3ff;

@inline
function packGroup(luma: v128, chroma: v128): v128 {
  // `chroma` holds Cb in lanes 0 to 2 and Cr in lanes 4 to 6. Each shuffle fills the low half of every word.
  const mask = i32x4.splat(SAMPLE_MASK);
  const low = v128.and(i16x8.shuffle(luma, chroma, 8, 0, 1, 0, 13, 0, 4, 0), mask);
  const middle = v128.and(i16x8.shuffle(luma, chroma, 0, 0, 9, 0, 3, 0, 14, 0), mask);
  const high = v128.and(i16x8.shuffle(luma, chroma, 12, 0, 2, 0, 10, 0, 5, 0), mask);
  return v128.or(low, v128.or(i32x4.shl(middle, 10), i32x4.shl(high, 20)));
}

@inline
function loadChroma(cb: usize, cr: usize): v128 {
  return v128.load64_lane(cr, v128.load64_zero(cb), 1);
}

/**
 * Packs 10-bit planes, which lie end to end, into lines of `lineBytes`. The padding after a line's last group is left
 * alone.
 */
export function packV210(planes: usize, width: i32, height: i32, packed: usize, lineBytes: i32): void {
  const chromaWidth = (width + 1) >> 1;
  const groups = width / GROUP_PIXELS;
  const rest = width - groups * GROUP_PIXELS;
  const lumaKept = i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>rest));
  const chromaKept = i16x8.lt_s(i16x8(0, 1, 2, 3, 0, 1, 2, 3), i16x8.splat(<i16>((rest + 1) >> 1)));
  for (let line = 0; line < height; line++) {
    let y = planes + line * width * 2;
    let cb = planes + (width * height + line * chromaWidth) * 2;
    let cr = cb + chromaWidth * height * 2;
    let out = packed + line * lineBytes;
    for (let group = 0; group < groups; group++, y += 12, cb += 6, cr += 6, out += GROUP_BYTES) {
      v128.store(out, packGroup(v128.load(y), loadChroma(cb, cr)));
    }
    if (rest) v128.store(out, packGroup(v128.and(v128.load(y), lumaKept), v128.and(loadChroma(cb, cr), chromaKept)));
  }
}

/**
 * Each plane needs 16 spare bytes after it, as whole groups are stored; a line's excess is overwritten by the next
 * line.
 */
export function unpackV210(
  packed: usize,
  lineBytes: i32,
  width: i32,
  height: i32,
  luma: usize,
  blue: usize,
  red: usize,
): void {
  const chromaWidth = (width + 1) >> 1;
  const mask = i32x4.splat(SAMPLE_MASK);
  for (let line = 0; line < height; line++) {
    let y = luma + line * width * 2;
    let cb = blue + line * chromaWidth * 2;
    let cr = red + line * chromaWidth * 2;
    let from = packed + line * lineBytes;
    for (let x = 0; x < width; x += GROUP_PIXELS, y += 12, cb += 6, cr += 6, from += GROUP_BYTES) {
      const words = v128.load(from);
      // Cb0 Y0 Y1 Cb1 Cr1 Y3 Y4 Cr2, and Cr0 - Y2 - Cb2 - Y5 -.
      const pairs = v128.or(v128.and(words, mask), i32x4.shl(v128.and(i32x4.shr_u(words, 10), mask), 16));
      const high = v128.and(i32x4.shr_u(words, 20), mask);
      const chroma = i16x8.shuffle(pairs, high, 0, 3, 12, 9, 8, 4, 7, 9);
      v128.store(y, i16x8.shuffle(pairs, high, 1, 2, 10, 5, 6, 14, 9, 9));
      v128.store64_lane(cb, chroma, 0);
      v128.store64_lane(cr, chroma, 1);
    }
  }
}
