// Between 8-bit RGB pixels and planes of studio-range 4:4:4.
import { type ColourMatrix, LUMA_SHARES } from './matrix.js';

const LUMA_GAIN = 255 / 219;
const CHROMA_GAIN = 255 / 224;

export function planesFromRgba(rgba: Uint8Array, matrix: ColourMatrix): { samples: Uint8Array; alpha: Uint8Array } {
  const count = rgba.length / 4;
  const [red, blue] = LUMA_SHARES[matrix];
  const samples = new Uint8Array(3 * count);
  const alpha = new Uint8Array(count);
  for (let n = 0; n < count; n++) {
    const luma = red * rgba[4 * n] + (1 - red - blue) * rgba[4 * n + 1] + blue * rgba[4 * n + 2];
    samples[n] = 16.5 + (219 * luma) / 255;
    samples[count + n] = 128.5 + (112 * (rgba[4 * n + 2] - luma)) / (1 - blue) / 255;
    samples[2 * count + n] = 128.5 + (112 * (rgba[4 * n] - luma)) / (1 - red) / 255;
    alpha[n] = rgba[4 * n + 3];
  }
  return { samples, alpha };
}

export function rgbFromPlanes(planes: Uint8Array, matrix: ColourMatrix): Uint8ClampedArray {
  const count = planes.length / 3;
  const [red, blue] = LUMA_SHARES[matrix];
  const rgb = new Uint8ClampedArray(3 * count);
  for (let n = 0; n < count; n++) {
    const luma = (planes[n] - 16) * LUMA_GAIN;
    const moreBlue = (planes[count + n] - 128) * CHROMA_GAIN * 2 * (1 - blue);
    const moreRed = (planes[2 * count + n] - 128) * CHROMA_GAIN * 2 * (1 - red);
    rgb[3 * n] = luma + moreRed;
    rgb[3 * n + 1] = luma - (red * moreRed + blue * moreBlue) / (1 - red - blue);
    rgb[3 * n + 2] = luma + moreBlue;
  }
  return rgb;
}
