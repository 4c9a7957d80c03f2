// Places an image on a picture, once for a job.

import { InputError } from '#support';
import { sampleAspectOf, type SequenceHeader } from '#video';
import { type ColourMatrix, matrixOf } from '../colour/matrix.js';
import { readImageFile } from '../image/image-file.js';
import type { LogoCorner, LogoPlacement } from './placement.js';
import { imageSize, rasterise } from '../image/rasterise.js';
import type { Size } from '../image/sharp.js';

export interface Area extends Size {
  x: number;
  y: number;
}

/** The visible part of an image, at its place in a picture. Plain JSON. */
export interface Overlay extends Area {
  /** Its RGBA pixels, one for each sample: deflated, in base64. */
  pixels: string;
  opacity: number;
  matrix: ColourMatrix;
  /** MPEG-1 puts chroma between two luma samples, and MPEG-2 on the first of them. */
  centredChroma: boolean;
}

/** EBU R 95 and SMPTE ST 2046-1 keep graphics this share of the picture away from each edge. */
const SAFE_MARGIN = 0.05;
/** D-10 codes 32 lines of vertical blanking above the picture. */
const BLANKING_LINES: Record<string, number | undefined> = { '720x608': 32, '720x512': 32 };
/** An image may have transparent margins that hang off the picture, but not more than this many pictures' worth. */
const MOST_PICTURE_AREAS = 4;

/** Loaded on first use, as most of the jobs that load this folder key nothing. */
const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');

function blankingLines({ width, height }: SequenceHeader): number {
  return BLANKING_LINES[`${width}x${height}`] ?? 0;
}

function sizeOnPicture(image: Size, height: number, square: boolean, sequence: SequenceHeader): Size {
  const { numerator, denominator } = sampleAspectOf({ ...sequence, height: sequence.height - blankingLines(sequence) });
  const across = (image.width * height) / image.height;
  return { width: Math.max(1, Math.round(square ? (across * denominator) / numerator : across)), height };
}

function cornerPosition(corner: LogoCorner, size: Size, sequence: SequenceHeader): { x: number; y: number } {
  const top = blankingLines(sequence);
  const across = Math.ceil(sequence.width * SAFE_MARGIN);
  const down = Math.ceil((sequence.height - top) * SAFE_MARGIN);
  return {
    x: corner.endsWith('left') ? across : sequence.width - across - size.width,
    y: corner.startsWith('top') ? top + down : sequence.height - down - size.height,
  };
}

/** The least area that holds every pixel with any alpha. */
function visibleArea(rgba: Uint8Array, { width, height }: Size): Area | undefined {
  let left = width;
  let top = height;
  let right = 0;
  let bottom = 0;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (!rgba[4 * (y * width + x) + 3]) continue;
      left = Math.min(left, x);
      top = Math.min(top, y);
      right = Math.max(right, x + 1);
      bottom = y + 1;
    }
  }
  return right ? { x: left, y: top, width: right - left, height: bottom - top } : undefined;
}

function crop(rgba: Uint8Array, size: Size, { x, y, width, height }: Area): Buffer {
  const starts = Array.from({ length: height }, (_, line) => 4 * ((y + line) * size.width + x));
  return Buffer.concat(starts.map((start) => rgba.subarray(start, start + 4 * width)));
}

/** Reads, scales and places an image for pictures of a sequence. `name` is what messages call the image. */
export async function loadOverlay(
  placement: LogoPlacement,
  sequence: SequenceHeader,
  name = placement.image,
): Promise<Overlay> {
  const { at, corner = 'top-right', opacity = 1, height } = placement;
  const file = readImageFile(placement.image, name);
  const own = await imageSize(file);
  const pixels = placement.pixels ?? (at && file.kind === 'png' && !height ? 'samples' : 'square');
  const size = sizeOnPicture(own, height ?? own.height, pixels === 'square', sequence);
  const origin = at ?? cornerPosition(corner, size, sequence);
  const offPicture = (): InputError => {
    const samples = `${size.width}x${size.height} samples at ${origin.x},${origin.y}`;
    return new InputError(`${name}: ${samples} run off the ${sequence.width}x${sequence.height} picture`);
  };
  if (size.width * size.height > MOST_PICTURE_AREAS * sequence.width * sequence.height) throw offPicture();
  const rgba = await rasterise(file, size);
  const visible = visibleArea(rgba, size);
  if (!visible) throw new InputError(`${name}: is wholly transparent`);
  const x = origin.x + visible.x;
  const y = origin.y + visible.y;
  if (x < 0 || y < 0 || x + visible.width > sequence.width || y + visible.height > sequence.height) throw offPicture();
  return {
    ...visible,
    x,
    y,
    pixels: zlib()
      .deflateSync(crop(rgba, size, visible))
      .toString('base64'),
    opacity,
    matrix: placement.matrix ?? matrixOf(sequence),
    centredChroma: sequence.mpeg1,
  };
}

export function overlayPixels({ pixels }: Overlay): Uint8Array {
  return zlib().inflateSync(Buffer.from(pixels, 'base64'));
}
