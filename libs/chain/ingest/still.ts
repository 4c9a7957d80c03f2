// Frames and images as PNG and JPEG.
import type { Sharp } from 'sharp';
import { describeError, type FrameFormat, InputError } from '#support';
import { Converter } from '../conform/render/converter.js';
import { newMixKernel } from '../conform/render/mix-kernel.js';

const MOST_SD_LINES = 608;
const THUMBNAIL_WIDTH = 320;
/** The weights of red and blue in luma: ITU-R BT.601 and BT.709. */
const WEIGHTS = { sd: [0.299, 0.114], hd: [0.2126, 0.0722] };
const [LUMA_GAIN, CHROMA_GAIN] = [255 / 219, 255 / 224];

async function loadSharp(): Promise<typeof import('sharp').default> {
  const { default: sharp } = await import('sharp');
  // Its cache would hold deleted files open.
  sharp.cache(false);
  return sharp;
}

function toRgb(frame: Uint8Array, format: FrameFormat, sourceLines: number): Uint8ClampedArray {
  const planes = new Converter(newMixKernel(), format, { ...format, chroma: '444', bitDepth: 8 }).convert(frame);
  const [red, blue] = sourceLines > MOST_SD_LINES ? WEIGHTS.hd : WEIGHTS.sd;
  const count = format.width * format.height;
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

/** With a `scaledWidth` the picture has its display shape; without, a pixel for each sample. */
async function pictureOf(frame: Uint8Array, format: FrameFormat, sourceLines: number, scaledWidth?: number): Promise<Sharp> {
  const { width, height, sampleAspect } = format;
  const rgb = toRgb(frame, format, sourceLines);
  const picture = (await loadSharp())(rgb, { raw: { width, height, channels: 3 } });
  if (!scaledWidth) return picture;
  const shape = (width / height) * (sampleAspect.numerator / sampleAspect.denominator || 1);
  return picture.resize(scaledWidth, Math.min(Math.max(Math.round(scaledWidth / shape), 1), 4 * scaledWidth), { fit: 'fill' });
}

export async function framePng(frame: Uint8Array, format: FrameFormat, width?: number): Promise<Uint8Array> {
  return (await pictureOf(frame, format, format.height, width)).png({ compressionLevel: 2 }).toBuffer();
}

/** `sourceLines` is the height before any scaling, which tells the colour matrix. */
export async function frameThumbnail(frame: Uint8Array, format: FrameFormat, sourceLines: number): Promise<Uint8Array> {
  return (await pictureOf(frame, format, sourceLines, THUMBNAIL_WIDTH)).jpeg().toBuffer();
}

export async function readImage(path: string, name: string):
Promise<{ width: number; height: number; mediaType: string; thumbnail: Uint8Array }> {
  const image = (await loadSharp())(path);
  try {
    const { width, height, format } = await image.metadata();
    const small = image.resize(THUMBNAIL_WIDTH, THUMBNAIL_WIDTH, { fit: 'inside', withoutEnlargement: true });
    return { width, height, mediaType: `image/${format}`, thumbnail: await small.flatten({ background: '#555' }).jpeg().toBuffer() };
  } catch (error) {
    throw new InputError(`${name}: the image cannot be read: ${describeError(error).split('\n')[0]}`);
  }
}
