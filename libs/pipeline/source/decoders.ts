// Which decoder gives the pictures of each kind of content. Those that few jobs need are loaded on first use.
import { type BasebandOptions, type Format, openBaseband } from '#container';
import { InputError } from '#support';
import { mpegPictures } from './mpeg.js';
import { type PictureOptions, type Pictures, readable } from './pictures.js';
import type { Source } from './source.js';

/** What a source's first bytes tell. A container for `mpeg` may still turn out to hold something else. */
export type Content = NonNullable<Format['video']> | 'sound';

type Decoder = (source: Source, options: PictureOptions) => Promise<Pictures>;

async function basebandPictures(source: Source, codec: Pictures['codec'], options: BasebandOptions): Promise<Pictures> {
  const reader = await openBaseband(source.path, { ...options, name: source.options.name, raw: source.options.raw });
  const { name, format, frameCount, frames } = reader;
  const readInto = reader.readInto.bind(reader);
  const seek = reader.seek?.bind(reader);
  return { codec, name, format, frameCount, frames, readInto, seek, warnings: [], close: () => reader.close() };
}

async function decodeMpeg(source: Source, options: PictureOptions): Promise<Pictures> {
  return mpegPictures(await source.mpegVideo(), options, source.soft);
}

/** Y4M and v210, and whatever ffmpeg turns into Y4M. */
async function decodeBaseband(source: Source, options: PictureOptions): Promise<Pictures> {
  // These need coded pictures, and the MPEG decoder says what the file is instead.
  if (source.soft || options.deblock) return decodeMpeg(source, options);
  const codec = source.content === 'baseband' ? 'baseband' : 'other';
  const pictures = await basebandPictures(source, codec, { fromSeconds: options.fromSeconds });
  if (options.keepDepth || pictures.format.bitDepth === 8) return pictures;
  const { convertFrames } = await import('#picture');
  const narrowed = readable(convertFrames(pictures, { ...pictures.format, bitDepth: 8 }));
  return { ...pictures, ...narrowed, close: pictures.close };
}

async function decodeContainer(source: Source, options: PictureOptions): Promise<Pictures> {
  const isMpeg = options.fromSeconds === undefined && (await source.mpegIfAny());
  return isMpeg ? decodeMpeg(source, options) : decodeBaseband(source, options);
}

async function decodeH261(source: Source, options: PictureOptions): Promise<Pictures> {
  if (source.soft) return decodeMpeg(source, options);
  const { openH261 } = await import('#h261');
  return readable({ ...openH261(source.path, source.name), codec: 'h261' as const, warnings: [] });
}

/** Other profiles than Constrained Baseline go through ffmpeg. */
async function decodeH264(source: Source): Promise<Pictures> {
  const { path, name, soft } = source;
  const { baselinePictures, UnsupportedH264 } = await import('./h264.js');
  try {
    return baselinePictures(path, name, soft);
  } catch (error) {
    if (!(error instanceof UnsupportedH264)) throw error;
    const refusal = `${name}: is H.264 with ${error.message}, and Molecast itself decodes only Constrained Baseline`;
    if (soft) throw new InputError(refusal);
    return basebandPictures(source, 'h264', { convert: { bitDepth: 8 } }).catch((cause: unknown) => {
      if (!(cause instanceof InputError)) throw cause;
      throw new InputError(`${refusal}; ${cause.message.replace(`${name}: `, '')}`);
    });
  }
}

export const DECODERS: Record<Content, Decoder> = {
  mpeg: decodeContainer,
  h261: decodeH261,
  h264: decodeH264,
  baseband: decodeBaseband,
  sound: decodeBaseband,
  still: decodeBaseband,
  other: decodeBaseband,
};
