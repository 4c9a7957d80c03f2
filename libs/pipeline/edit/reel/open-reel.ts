import { statSync } from 'node:fs';
import type { Media, OpenOptions } from '#container';
import { type Pictures, type Source, stillFormat, withSource } from '#pipeline/source';
import { frameIterator, InputError } from '#support';
import type { Reel } from '../plan/model.js';

/** `start` labels sound, which has no timecode of its own. */
export function mediaReel(media: Media, start?: string): Reel {
  const { path, name, video } = media;
  if (!video) return { path, name, kind: 'sound', length: Infinity, media, start };
  const { width, height, chroma, frameRate, sampleAspect } = video.format;
  const { fieldOrder, length } = video;
  return {
    path,
    name,
    kind: 'mpeg',
    format: { width, height, chroma, bitDepth: 8, frameRate, fieldOrder, sampleAspect },
    length,
    media,
  };
}

async function countFrames(pictures: Pictures): Promise<number> {
  const iterator = frameIterator(pictures);
  let count = 0;
  while (!(await iterator.next()).done) count++;
  return count;
}

/** Anything but MPEG is measured as it is opened, so that a range outside it is found before any work. */
async function otherReel(source: Source, start: string | undefined): Promise<Reel> {
  const { path, name } = source;
  if (source.content === 'still') {
    return { path, name, start, kind: 'still', format: await stillFormat(path, name), length: Infinity };
  }
  const { hasPictures, seconds, timecode } = await source.describe();
  const identity = { path, name, start: start ?? timecode };
  if (!hasPictures) return { ...identity, kind: 'sound', length: Infinity, seconds };
  const pictures = await source.pictures({ keepDepth: source.content === 'baseband' });
  const { format, frameCount, codedFrames } = pictures;
  const statedLength = seconds
    ? Math.round((seconds * format.frameRate.numerator) / format.frameRate.denominator)
    : undefined;
  // A file that does not say how long it is must be decoded to find out.
  const length = frameCount ?? statedLength ?? (await countFrames(pictures));
  return { ...identity, kind: 'baseband', format, length, codedFrames };
}

export async function openReel(path: string, options: OpenOptions & { name: string }): Promise<Reel> {
  const { name, startTimecode } = options;
  const stats = statSync(path);
  if (!stats.isFile()) throw new InputError(`${name}: a reel must be a file, as it is read more than once`);
  if (!stats.size) throw new InputError(`${name}: is empty`);
  return withSource(path, options, async (source) => {
    const media = await source.mpegIfAny();
    return media ? mediaReel(media, startTimecode) : otherReel(source, startTimecode);
  });
}
