// Where the selected picture's macroblocks and blocks lie in a frame.
import { BOTTOM_FIELD, FRAME_PICTURE, picture } from './picture';

/** The distance between the picture's luma lines; a field has every other line. Chroma's is half of it. */
@inline
export function lineStride(): i32 {
  return picture.structure == FRAME_PICTURE ? picture.stride : picture.stride * 2;
}

/** Lines of chroma in a macroblock. */
@inline
function chromaLines(): i32 {
  return picture.chroma422 ? 16 : 8;
}

@inline
export function lumaOffset(column: i32, row: i32): i32 {
  return row * 16 * lineStride() + column * 16 + (picture.structure == BOTTOM_FIELD ? picture.stride : 0);
}

/** The offset of a macroblock's Cb samples. */
@inline
export function cbOffset(column: i32, row: i32): i32 {
  const parity = picture.structure == BOTTOM_FIELD ? picture.stride >> 1 : 0;
  return picture.cbOffset + row * chromaLines() * (lineStride() >> 1) + column * 8 + parity;
}

/** From a Cb sample to its Cr sample. */
@inline
export function cbToCr(): i32 {
  return picture.crOffset - picture.cbOffset;
}

// For frame DCT and then field DCT, each block's offset from its macroblock's luma or Cb samples, and its stride.
const BLOCKS = memory.data(2 * 8 * 8, 16);

/** Call once after `selectPicture`, before `blockOffset` and `blockStride` (H.262 figures 6-13 and 6-14). */
export function layOutBlocks(): void {
  for (let fieldDct = 0; fieldDct < 2; fieldDct++) {
    for (let block = 0; block < 8; block++) {
      const luma = block < 4;
      const stride = luma ? lineStride() : lineStride() >> 1;
      const byField = fieldDct && (luma || picture.chroma422);
      const across = (block & 1) * (luma ? 8 : cbToCr());
      const toLowerBlock = byField ? stride : 8 * stride;
      const down = block & 2 ? toLowerBlock : 0;
      store<i32>(BLOCKS + fieldDct * 64 + block * 8, across + down);
      store<i32>(BLOCKS + fieldDct * 64 + block * 8, byField ? 2 * stride : stride, 4);
    }
  }
}

/** A block's offset in a frame, given its macroblock's `lumaOffset` and `cbOffset`. */
@inline
export function blockOffset(luma: i32, cb: i32, fieldDct: i32, block: i32): i32 {
  return select(luma, cb, block < 4) + load<i32>(BLOCKS + (fieldDct << 6) + (block << 3));
}

@inline
export function blockStride(fieldDct: i32, block: i32): i32 {
  return load<i32>(BLOCKS + (fieldDct << 6) + (block << 3), 4);
}

/** Macroblock.pattern with every block coded. */
@inline
export function fullPattern(): i32 {
  return picture.chroma422 ? 0xff : 0xfc;
}

/** The first coded block of a pattern that is not empty. */
@inline
export function firstBlock(pattern: i32): i32 {
  return clz(pattern) - 24;
}

/** Copies one macroblock's samples between frames. */
export function copyMacroblockSamples(to: usize, from: usize, column: i32, row: i32): void {
  const stride = lineStride();
  for (let line = 0, at = lumaOffset(column, row); line < 16; line++, at += stride) {
    v128.store(to + at, v128.load(from + at));
  }
  for (let line = 0, at = cbOffset(column, row); line < chromaLines(); line++, at += stride >> 1) {
    store<u64>(to + at, load<u64>(from + at));
    store<u64>(to + at + cbToCr(), load<u64>(from + at + cbToCr()));
  }
}

/** Whether a macroblock has the same samples in two frames. */
export function sameMacroblockSamples(a: usize, b: usize, column: i32, row: i32): bool {
  const stride = lineStride();
  let lumaDifference = i8x16.splat(0);
  for (let line = 0, at = lumaOffset(column, row); line < 16; line++, at += stride) {
    lumaDifference = v128.or(lumaDifference, v128.xor(v128.load(a + at), v128.load(b + at)));
  }
  let chromaDifference: u64 = 0;
  for (let line = 0, at = cbOffset(column, row); line < chromaLines(); line++, at += stride >> 1) {
    chromaDifference |=
      (load<u64>(a + at) ^ load<u64>(b + at)) | (load<u64>(a + at + cbToCr()) ^ load<u64>(b + at + cbToCr()));
  }
  return !v128.any_true(lumaDifference) && chromaDifference == 0;
}
