import { statSync } from 'node:fs';
import {
  type BasebandOptions,
  ForeignMediaError,
  type Media,
  openBaseband,
  type OpenOptions,
  openVideo,
  rangeSequenceHeader,
  sniff,
  streamCodedFrames,
} from '#container';
import { openH261 } from '#h261';
import { convertFrames } from '#picture';
import type { GappedSource } from '#support';
import { decodeInDisplayOrder, frameFormatOf, readSequenceHeader, VideoDecoder } from '#video';
import type { FrameDamage } from './frame-damage.js';
import { openH264Frames } from './open-h264.js';

/** Any input's pictures, as 8-bit frames at a steady rate. Read `frames` once. */
export interface OpenedFrames extends GappedSource {
  /** What was odd about the input. Reading the frames may add more. */
  warnings: string[];
  /** For MPEG video: the file that it is in, with its sound. */
  media?: Media;
  /** For H.264: what was wrong with the frame that was given last. */
  damage?(): FrameDamage | undefined;
  /** Call it when done, whether or not the frames were read. */
  close(): void;
}

const MPEG_KINDS = ['es', 'ts', 'ps', 'pes', 'mxf', 'mov'];
const NOTHING_TO_CLOSE = { close: (): void => undefined };

async function openMpegFrames(path: string, options: OpenOptions): Promise<OpenedFrames> {
  const media = await openVideo(path, options);
  const { video, name } = media;
  const range = video.range(0, video.frames.length);
  const sequence = readSequenceHeader(rangeSequenceHeader(range));
  const warnings = [...media.warnings];
  // With pulldown, a frame can be on show at the start of more than one frame period.
  const starts = video.displayed.map((frame) => Math.ceil(frame.startField / 2));
  const frameCount = Math.max(video.length, (starts.at(-1) ?? 0) + 1);

  function* frames(): Generator<Uint8Array> {
    let [index, concealed] = [0, 0];
    for (const frame of decodeInDisplayOrder(new VideoDecoder(sequence), streamCodedFrames(range))) {
      concealed += frame.concealed;
      for (let period = starts[index++]; period < (starts[index] ?? frameCount); period++) yield frame.samples();
    }
    if (concealed) warnings.push(`${name}: ${concealed} damaged macroblocks were concealed`);
  }

  const format = frameFormatOf(sequence, video.fieldOrder);
  const codedFrames = frameCount > starts.length ? starts : undefined;
  return { name, format, frameCount, codedFrames, frames: frames(), warnings, media, ...NOTHING_TO_CLOSE };
}

export async function openBasebandFrames(
  path: string,
  { name: shownAs, fromSeconds }: BasebandOptions,
): Promise<OpenedFrames> {
  const source = await openBaseband(path, { name: shownAs, fromSeconds });
  const narrowed = source.format.bitDepth === 8 ? source : convertFrames(source, { ...source.format, bitDepth: 8 });
  const { name, format, frameCount, frames } = narrowed;
  return { name, format, frameCount, frames, warnings: [], close: () => source.close() };
}

export function isPipe(path: string): boolean {
  return path === '-' || Boolean(statSync(path, { throwIfNoEntry: false })?.isFIFO());
}

/**
 * Opens a file, known by its content, or `-` for a Y4M pipe. What Molecast does not decode itself goes through ffmpeg.
 */
export async function openFrames(path: string, options: OpenOptions = {}): Promise<OpenedFrames> {
  const kind = isPipe(path) ? 'y4m' : sniff(path);
  if (kind === 'h261') return { ...openH261(path, options.name), warnings: [], ...NOTHING_TO_CLOSE };
  if (kind === 'h264') return openH264Frames(path, options.name);
  if (MPEG_KINDS.includes(kind)) {
    try {
      return await openMpegFrames(path, options);
    } catch (error) {
      if (!(error instanceof ForeignMediaError)) throw error;
    }
  }
  return openBasebandFrames(path, options);
}
