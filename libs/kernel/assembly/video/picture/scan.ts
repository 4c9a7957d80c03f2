import { Picture, picture } from './picture';

// H.262 figures 7-2 and 7-3: each scan position's place in a block, which is horizontal * 8 + vertical frequency.
// prettier-ignore
const ZIGZAG = memory.data<u8>([
  0, 8, 1, 2, 9, 16, 24, 17, 10, 3, 4, 11, 18, 25, 32, 40,
  33, 26, 19, 12, 5, 6, 13, 20, 27, 34, 41, 48, 56, 49, 42, 35,
  28, 21, 14, 7, 15, 22, 29, 36, 43, 50, 57, 58, 51, 44, 37, 30,
  23, 31, 38, 45, 52, 59, 60, 53, 46, 39, 47, 54, 61, 62, 55, 63,
], 16);
// prettier-ignore
const ALTERNATE = memory.data<u8>([
  0, 1, 2, 3, 8, 9, 16, 17, 10, 11, 4, 5, 6, 7, 15, 14,
  13, 12, 19, 18, 24, 25, 32, 33, 26, 27, 20, 21, 22, 23, 28, 29,
  30, 31, 34, 35, 40, 41, 48, 49, 42, 43, 36, 37, 38, 39, 44, 45,
  46, 47, 50, 51, 56, 57, 58, 59, 52, 53, 54, 55, 60, 61, 62, 63,
], 16);

// H.262 table 7-6, q_scale_type 1.
// prettier-ignore
const NON_LINEAR_SCALES = memory.data<u8>([
  0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22,
  24, 28, 32, 36, 40, 44, 48, 52, 56, 64, 72, 80, 88, 96, 104, 112,
]);

@inline
export function scanOf(alternate: bool): usize {
  return alternate ? ALTERNATE : ZIGZAG;
}

/** The selected picture's scan: 64 bytes. */
@inline
export function scanTable(): usize {
  return scanOf(picture.alternateScan);
}

@inline
export function scaleOfCode(code: i32, nonLinear: bool): i32 {
  return nonLinear ? <i32>load<u8>(NON_LINEAR_SCALES + code) : code << 1;
}

/** quantiser_scale in the selected picture. MPEG-1's is doubled here, so that one formula serves both. */
@inline
export function quantiserScale(code: i32): i32 {
  return scaleOfCode(code, picture.nonLinearScale);
}

/** Takes four matrices of 64 bytes in zigzag order. */
export function describeMatrices(subject: Picture, matrices: usize): void {
  for (let n = 0; n < 4 * 64; n++) {
    store<u16>(subject.matrices + ((n & ~63) + load<u8>(ZIGZAG + (n & 63))) * 2, load<u8>(matrices + n));
  }
}
