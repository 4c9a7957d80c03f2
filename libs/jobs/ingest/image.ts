// Logos and stills.

import type { Sharp } from 'sharp';
import { openSource, readBytes } from '#container';
import { describeError, InputError } from '#support';
import type { Source } from '#pipeline/source';
import { imageOf, imageSize, openImage, rasterise, readImageFile } from '#picture';
import { frameThumbnail, THUMBNAIL_WIDTH } from './still.js';

interface Image {
  width: number;
  height: number;
  mediaType: string;
  thumbnail: Uint8Array;
}

const HEAD_BYTES = 4096;
/** Light and dark logos both show on it. */
const BACKGROUND = '#777';
/** BMP, DPX and PPM, which sharp does not read. */
const LEFT_TO_FFMPEG = /^(BM|SDPX|XPDS|P6)/;
/** Markup in any of UTF-8 and UTF-16, with or without a byte order mark. */
const MARKUP = /^[\xef\xbb\xbf\xff\xfe\s\0]*</;

const thumbnailOf = (image: Sharp): Promise<Uint8Array> => image.flatten({ background: BACKGROUND }).jpeg().toBuffer();

async function readSvg(path: string, name: string): Promise<Image> {
  const file = readImageFile(path, name);
  const { width, height } = await imageSize(file);
  const scaled = (side: number): number => Math.ceil((side * THUMBNAIL_WIDTH) / Math.max(width, height));
  const small = { width: scaled(width), height: scaled(height) };
  const thumbnail = await thumbnailOf(imageOf(await rasterise(file, small), small, 4));
  return { width, height, mediaType: 'image/svg+xml', thumbnail };
}

async function readRaster(path: string, name: string): Promise<Image> {
  try {
    const image = openImage(path);
    const { width, height, format } = await image.metadata();
    const thumbnail = await thumbnailOf(
      image.resize(THUMBNAIL_WIDTH, THUMBNAIL_WIDTH, { fit: 'inside', withoutEnlargement: true }),
    );
    return { width, height, mediaType: `image/${format}`, thumbnail };
  } catch (error) {
    throw new InputError(`${name}: the image cannot be read: ${describeError(error).split('\n')[0]}`);
  }
}

async function decodeStill(source: Source): Promise<Image> {
  const { format, frames } = await source.pictures();
  const { width, height } = format;
  for await (const frame of frames) {
    return { width, height, mediaType: 'application/octet-stream', thumbnail: await frameThumbnail(frame, format, 0) };
  }
  throw new InputError(`${source.name}: has no picture`);
}

/** Undefined for a file that is no image. */
export async function readImage(source: Source): Promise<Image | undefined> {
  const { path, name, content } = source;
  const head = readBytes(openSource(path, name), 0, HEAD_BYTES).toString('latin1');
  if (content === 'still') return LEFT_TO_FFMPEG.test(head) ? decodeStill(source) : readRaster(path, name);
  return content === 'other' && MARKUP.test(head) ? readSvg(path, name) : undefined;
}
