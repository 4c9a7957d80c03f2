// A file's decoded pictures against its source's.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { FrameComparer, openSink, type VideoTrack } from '#container';
import { type Pictures, type Source, withSource } from '#pipeline/source';
import { imageOf, toPng } from '#picture';
import { type FrameFormat, frameIterator, InputError, type OutputOptions } from '#support';
import type { ComparedPicture, Comparison } from './reports.js';

export interface CompareOptions extends OutputOptions {
  maps?: string;
  /** The programme of the source. */
  againstProgram?: number;
}

const PEAK = 255;
const MAP_NAME_DIGITS = 6;
/** The squared error of a macroblock whose samples are about 16 out; a map's red is full there. */
const FULL_RED_ERROR = 2 ** 16;

const psnrOf = (error: number, samples: number): number | null =>
  error ? +(10 * Math.log10((PEAK * PEAK * samples) / error)).toFixed(2) : null;

/** The picture in dim grey, with each macroblock that differs in red: the brighter, the more it does. */
function mapOf(
  luma: Uint8Array,
  { width, height }: FrameFormat,
  errors: Int32Array,
  columns: number,
): Promise<Uint8Array> {
  const reds = errors.map((error) => (error ? 56 + 72 * Math.min(1, Math.log(error) / Math.log(FULL_RED_ERROR)) : 0));
  const rgb = Buffer.alloc(3 * width * height);
  for (let y = 0, n = 0; y < height; y++) {
    for (let x = 0; x < width; x++, n++) {
      const red = reds[(y >> 4) * columns + (x >> 4)];
      rgb[3 * n] = (luma[n] >> 1) + red;
      const grey = luma[n] >> (red ? 2 : 1);
      rgb[3 * n + 1] = grey;
      rgb[3 * n + 2] = grey;
    }
  }
  return toPng(imageOf(rgb, { width, height }, 3));
}

function writeMap(path: string, png: Uint8Array, options: OutputOptions): void {
  const file = openSink(path, options);
  try {
    file.write(png);
    file.commit();
  } finally {
    file.discard();
  }
}

async function compareFrames(
  file: Pictures,
  source: Pictures,
  video: VideoTrack,
  options: CompareOptions,
  warnings: string[],
): Promise<Comparison> {
  const { format } = file;
  const size = `${format.width}x${format.height}`;
  const sourceSize = `${source.format.width}x${source.format.height}`;
  if (size !== sourceSize) {
    throw new InputError(`${file.name} is ${size} and ${source.name} is ${sourceSize}, so they cannot be compared`);
  }
  const withChroma = format.chroma === source.format.chroma;
  if (!withChroma) warnings.push(`${source.name}: its chroma format is another, so only luma is compared`);
  if (options.maps !== undefined) mkdirSync(options.maps, { recursive: true });
  const comparer = new FrameComparer(format, withChroma);
  const macroblocks = comparer.columns * comparer.rows;
  const samples = format.width * format.height;
  const originals = frameIterator(source);
  const pictures: ComparedPicture[] = [];
  let totalError = 0;
  let totalIdentical = 0;
  for await (const samplesOfFrame of file.frames) {
    const original = await originals.next();
    if (original.done) break;
    const frame = pictures.length;
    const { lumaError, errors } = comparer.compare(samplesOfFrame, original.value);
    const identical = errors.reduce((count, error) => count + Number(error === 0), 0);
    pictures.push({
      frame,
      type: video.frameAt(frame).type,
      identical: identical / macroblocks,
      psnr: psnrOf(lumaError, samples),
    });
    totalError += lumaError;
    totalIdentical += identical;
    if (options.maps === undefined) continue;
    const path = join(options.maps, `${String(frame).padStart(MAP_NAME_DIGITS, '0')}.png`);
    writeMap(path, await mapOf(samplesOfFrame, format, errors, comparer.columns), options);
  }
  const count = pictures.length;
  if (count === 0) throw new InputError(`${source.name}: has no pictures`);
  const isFileLonger = count < video.length;
  if (isFileLonger || !(await originals.next()).done) {
    const { name } = isFileLonger ? file : source;
    warnings.push(`${name}: is the longer of the two; only the first ${count} frames are compared`);
  }
  return { identical: totalIdentical / (count * macroblocks), psnr: psnrOf(totalError, count * samples), pictures };
}

/** Compares frame by frame, from the first of each. */
export async function compare(
  file: Source,
  against: string,
  options: CompareOptions,
  warnings: string[],
): Promise<Comparison> {
  const { video } = await file.mpegVideo();
  const pictures = await file.pictures();
  return withSource(against, { program: options.againstProgram }, async (source) =>
    compareFrames(pictures, await source.pictures(), video, options, warnings),
  );
}
