// Turns an image's RGBA pixels into the fill and the key of one plane.

// Where a plane's samples lie among the pixels, across or down.
export const SITING_SAME = 0;
export const SITING_BETWEEN = 1;
export const SITING_COSITED = 2;
export const SITING_BY_FIELD = 3;

/** In quarters, for the pixels from one before twice the sample's place to two after it. */
@inline
function tapsOf(siting: i32, place: i32): i32 {
  if (siting == SITING_SAME) return 0x0040;
  if (siting == SITING_BETWEEN) return 0x0220;
  if (siting == SITING_COSITED) return 0x0121;
  // H.262 figure 6-2: a field's chroma line lies a quarter of the way between two of that field's luma lines.
  return place & 1 ? 0x0301 : 0x1030;
}

let pixels: usize = 0;
let imageX = 0;
let imageY = 0;
let imageWidth = 0;
let imageHeight = 0;
const WEIGHTS = memory.data(16, 16);

/**
 * The image's place is in luma samples from the corner of the layers. The weights make a plane's value from a pixel's.
 */
export function describeImage(
  rgba: usize,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  red: f32,
  green: f32,
  blue: f32,
  black: f32,
): void {
  pixels = rgba;
  imageX = x;
  imageY = y;
  imageWidth = width;
  imageHeight = height;
  v128.store(WEIGHTS, f32x4(red, green, blue, black));
}

@inline
function valueOf(pixel: usize): f32 {
  return (
    <f32>load<u8>(pixel) * load<f32>(WEIGHTS) +
    <f32>load<u8>(pixel, 1) * load<f32>(WEIGHTS, 4) +
    <f32>load<u8>(pixel, 2) * load<f32>(WEIGHTS, 8) +
    load<f32>(WEIGHTS, 12)
  );
}

/** Colours are weighted by their alpha, so that those of transparent pixels leave no fringe. */
export function makeLayer(fill: usize, key: usize, width: i32, height: i32, across: i32, down: i32): void {
  for (let line = 0; line < height; line++) {
    for (let column = 0; column < width; column++) {
      let alpha = 0;
      let colour: f32 = 0;
      const top = (line << i32(down != SITING_SAME)) - 1 - imageY;
      const left = (column << i32(across != SITING_SAME)) - 1 - imageX;
      for (let rows = tapsOf(down, line), y = top; rows; rows >>= 4, y++) {
        for (let taps = tapsOf(across, column), x = left; taps; taps >>= 4, x++) {
          if (<u32>x >= <u32>imageWidth || <u32>y >= <u32>imageHeight) continue;
          const pixel = pixels + 4 * (y * imageWidth + x);
          const share = (rows & 15) * (taps & 15) * <i32>load<u8>(pixel, 3);
          alpha += share;
          colour += <f32>share * valueOf(pixel);
        }
      }
      store<u8>(key + line * width + column, (alpha + 8) >> 4);
      store<u8>(fill + line * width + column, alpha ? <i32>(colour / <f32>alpha + 0.5) : 0);
    }
  }
}

/**
 * Sets a byte, in a map of `columns` cells a row that starts at the layers' corner, for each cell in which the image
 * shows.
 */
export function markCoverage(coverage: usize, columns: i32): void {
  for (let y = 0; y < imageHeight; y++) {
    for (let x = 0; x < imageWidth; x++) {
      if (load<u8>(pixels + 4 * (y * imageWidth + x), 3)) {
        store<u8>(coverage + ((imageY + y) >> 4) * columns + ((imageX + x) >> 4), 1);
      }
    }
  }
}
