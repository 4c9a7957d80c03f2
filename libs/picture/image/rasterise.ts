import type { Sharp } from 'sharp';
import { describeError, InputError } from '#support';
import type { ImageFile } from './image-file.js';
import { openImage, type Size, toRgba } from './sharp.js';

const MAX_IMAGE_SIDE = 8192;
const RENDER_LIMIT_SECONDS = 20;

function open({ bytes }: ImageFile): Sharp {
  // `imageSize` applies the limit, with a better message.
  return openImage(bytes, { limitInputPixels: false, failOn: 'error' });
}

function unreadable({ name, kind }: ImageFile, error: unknown): InputError {
  return new InputError(
    `${name}: is not a readable ${kind.toUpperCase()} image (${describeError(error).split('\n')[0].trim()})`,
  );
}

/** Reads no pixels. */
export async function imageSize(file: ImageFile): Promise<Size> {
  const { width, height } = await open(file)
    .metadata()
    .catch((error: unknown) => Promise.reject(unreadable(file, error)));
  if (Math.max(width, height) > MAX_IMAGE_SIDE) {
    throw new InputError(
      `${file.name}: is ${width}x${height}; the limit for an image is ${MAX_IMAGE_SIDE} pixels a side`,
    );
  }
  return { width, height };
}

/** The image at a size, as 8-bit sRGB with straight alpha. An SVG is drawn at that size, not enlarged to it. */
export async function rasterise(file: ImageFile, { width, height }: Size): Promise<Buffer> {
  const image = open(file).timeout({ seconds: RENDER_LIMIT_SECONDS }).resize(width, height, { fit: 'fill' });
  return toRgba(image).catch((error: unknown) => Promise.reject(unreadable(file, error)));
}
