// Frames as PNG and JPEG.
import type { Sharp } from 'sharp';
import { assumedMatrix, Converter, displayAspect, imageOf, newMixKernel, rgbFromPlanes, toPng } from '#picture';
import type { FrameFormat } from '#support';

export const THUMBNAIL_WIDTH = 320;

/** With a `scaledWidth` the picture has its display shape; without, a pixel for each sample. */
function pictureOf(frame: Uint8Array, format: FrameFormat, sourceLines: number, scaledWidth?: number): Sharp {
  const planes = new Converter(newMixKernel(), format, { ...format, chroma: '444', bitDepth: 8 }).convert(frame);
  const picture = imageOf(rgbFromPlanes(planes, assumedMatrix(sourceLines)), format, 3);
  if (!scaledWidth) return picture;
  const height = Math.round(scaledWidth / displayAspect(format));
  return picture.resize(scaledWidth, Math.min(Math.max(height, 1), 4 * scaledWidth), { fit: 'fill' });
}

export function framePng(frame: Uint8Array, format: FrameFormat, width?: number): Promise<Uint8Array> {
  return toPng(pictureOf(frame, format, format.height, width));
}

/** `sourceLines` is the height before any scaling, which tells the colour matrix. */
export function frameThumbnail(frame: Uint8Array, format: FrameFormat, sourceLines: number): Promise<Uint8Array> {
  return pictureOf(frame, format, sourceLines, THUMBNAIL_WIDTH).jpeg().toBuffer();
}
