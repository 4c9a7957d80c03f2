// Where a logo lies on a picture. All is in samples.
import { clamp } from '../common/format.js';
import type { Corner } from '../forms/corners.js';
import { MACROBLOCK, type Point, type Size } from '../player/raster.js';

/** EBU R 95: the margin at each edge, as a share of the picture. */
export const SAFE_MARGINS = { action: 0.035, graphics: 0.05 };

/** The image at a height in lines, on samples of some shape. */
export function sizeOnPicture(image: Size, height: number, sampleAspect: number): Size {
  return { width: Math.max(1, Math.round((image.width * height) / image.height / sampleAspect)), height };
}

/** The most lines at which the image fits the picture. */
export function tallest(image: Size, picture: Size, sampleAspect: number): number {
  return Math.max(1, Math.min(picture.height, Math.floor((picture.width * sampleAspect * image.height) / image.width)));
}

/** The nearest multiple of `step` that keeps the logo on the picture. */
export function settle({ x, y }: Point, logo: Size, picture: Size, step: number): Point {
  const along = (at: number, room: number): number => clamp(Math.round(at / step), 0, Math.floor(room / step)) * step;
  return { x: along(x, picture.width - logo.width), y: along(y, picture.height - logo.height) };
}

/** In a corner of the graphics safe area. */
export function inCorner(corner: Corner, logo: Size, picture: Size, step: number): Point {
  const along = (whole: number, own: number, far: boolean): number => {
    const margin = whole * SAFE_MARGINS.graphics;
    return step * (far ? Math.floor((whole - margin - own) / step) : Math.ceil(margin / step));
  };
  const x = along(picture.width, logo.width, corner.endsWith('right'));
  const y = along(picture.height, logo.height, corner.startsWith('bottom'));
  return settle({ x, y }, logo, picture, step);
}

export function isSafe({ x, y }: Point, logo: Size, picture: Size): boolean {
  const along = (at: number, own: number, whole: number): boolean =>
    Math.min(at, whole - at - own) >= whole * SAFE_MARGINS.graphics;
  return along(x, logo.width, picture.width) && along(y, logo.height, picture.height);
}

/** The macroblocks that the logo's rectangle reaches into. */
export function footprint({ x, y }: Point, logo: Size): Point & Size {
  const start = (at: number): number => Math.floor(at / MACROBLOCK) * MACROBLOCK;
  const length = (at: number, own: number): number => Math.ceil((at + own) / MACROBLOCK) * MACROBLOCK - start(at);
  return { x: start(x), y: start(y), width: length(x, logo.width), height: length(y, logo.height) };
}
