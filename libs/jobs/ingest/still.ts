// Frames as PNG and JPEG.
import sharp, { type Sharp } from 'sharp';
import type { FrameFormat } from '#support';
import { Converter } from '#picture';
import { newMixKernel } from '#picture';

const MOST_SD_LINES = 608;
export const THUMBNAIL_WIDTH = 320;
/** The weights of red and blue in luma: ITU-R BT.601 and BT.709. */
const WEIGHTS = { sd: [0.299, 0.114], hd: [0.2126, 0.0722] };
const [LUMA_GAIN, CHROMA_GAIN] = [255 / 219, 255 / 224];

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
function pictureOf(frame: Uint8Array, format: FrameFormat, sourceLines: number, scaledWidth?: number): Sharp {
  const { width, height, sampleAspect } = format;
  const rgb = toRgb(frame, format, sourceLines);
  const picture = sharp(rgb, { raw: { width, height, channels: 3 } });
  if (!scaledWidth) return picture;
  const shape = (width / height) * (sampleAspect.numerator / sampleAspect.denominator || 1);
  return picture.resize(scaledWidth, Math.min(Math.max(Math.round(scaledWidth / shape), 1), 4 * scaledWidth), {
    fit: 'fill',
  });
}

export function framePng(frame: Uint8Array, format: FrameFormat, width?: number): Promise<Uint8Array> {
  return pictureOf(frame, format, format.height, width).png({ compressionLevel: 2 }).toBuffer();
}

/** `sourceLines` is the height before any scaling, which tells the colour matrix. */
export function frameThumbnail(frame: Uint8Array, format: FrameFormat, sourceLines: number): Promise<Uint8Array> {
  return pictureOf(frame, format, sourceLines, THUMBNAIL_WIDTH).jpeg().toBuffer();
}
