import sharp from 'sharp';
import { run } from '../mole/support.js';

/** Writes a PNG whose pixels `rgbaAt` gives. */
export async function writePng(path, width, height, rgbaAt) {
  const pixels = Buffer.from(
    Array.from({ length: width * height }, (_, n) => rgbaAt(n % width, Math.floor(n / width))).flat(),
  );
  await sharp(pixels, { raw: { width, height, channels: 4 } })
    .png()
    .toFile(path);
  return path;
}

/** Coloured bars, a little transparent. */
export const bars = (x, y) => [x & 8 ? 240 : 30, y & 8 ? 220 : 60, x & 16 ? 200 : 20, 204];

export const logo = (input, output, image, options, threads) =>
  run({ type: 'logo', input, output, image, ...options }, threads);

/** One plane's samples within an area of a 4:2:0 frame. */
export function samplesIn(samples, { width, height }, area, plane = 0) {
  const shift = plane ? 1 : 0;
  const start = plane ? width * height * (0.75 + plane / 4) : 0;
  return Buffer.concat(
    Array.from({ length: area.height >> shift }, (_, line) => {
      const first = start + ((area.y >> shift) + line) * (width >> shift) + (area.x >> shift);
      return samples.subarray(first, first + (area.width >> shift));
    }),
  );
}

export const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * The share of the macroblocks outside an area whose luma is the same in two frames. Those of field pictures are 32
 * lines high.
 */
export function sameOutside(a, b, { width, height }, area, lines = 16) {
  let [same, count] = [0, 0];
  for (let y = 0; y + lines <= height; y += lines) {
    for (let x = 0; x + 16 <= width; x += 16) {
      if (x + 16 > area.x && x < area.x + area.width && y + lines > area.y && y < area.y + area.height) continue;
      let [line, at] = [0, y * width + x];
      for (; line < lines && a.compare(b, at, at + 16, at, at + 16) === 0; at += width) line++;
      same += line === lines ? 1 : 0;
      count++;
    }
  }
  return same / count;
}
