import { statSync } from 'node:fs';
import { ForeignMediaError, isContainerKind, type Media, openMedia, sniff } from '#container';
import { InputError } from '#support';
import type { Reel } from '../plan/model.js';
import { openOtherReel } from './other-reels.js';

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

export async function openReel(
  path: string,
  name: string,
  start: string | undefined,
  program: number | undefined,
): Promise<Reel> {
  const stats = statSync(path);
  if (!stats.isFile()) throw new InputError(`${name}: a reel must be a file, as it is read more than once`);
  if (!stats.size) throw new InputError(`${name}: is empty`);
  const kind = sniff(path);
  try {
    if (isContainerKind(kind)) return mediaReel(await openMedia(path, { name, program, startTimecode: start }), start);
  } catch (error) {
    if (!(error instanceof ForeignMediaError)) throw error;
  }

  return openOtherReel({ path, name, start }, kind, program);
}
