// The only file that loads sharp. That is slow, so it waits for the first image.

import type { default as Library, Sharp, SharpOptions } from 'sharp';

export interface Size {
  width: number;
  height: number;
}

export function openImage(input: string | Uint8Array | Uint8ClampedArray, options: SharpOptions = {}): Sharp {
  const { createRequire } = process.getBuiltinModule('node:module');
  const sharp = createRequire(import.meta.url)('sharp') as typeof Library;
  // Its cache would hold deleted files open.
  sharp.cache(false);
  return sharp(input, options);
}

export function imageOf(pixels: Uint8Array | Uint8ClampedArray, { width, height }: Size, channels: 3 | 4): Sharp {
  return openImage(pixels, { raw: { width, height, channels } });
}

/** As 8-bit sRGB with straight alpha. */
export function toRgba(image: Sharp): Promise<Buffer> {
  return image.toColourspace('srgb').ensureAlpha().raw({ depth: 'uchar' }).toBuffer();
}

/** Quick rather than small. */
export function toPng(image: Sharp): Promise<Buffer> {
  return image.png({ compressionLevel: 2 }).toBuffer();
}
