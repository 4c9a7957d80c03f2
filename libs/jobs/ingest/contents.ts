// What ingest takes from a file that is not an image.
import type { SideTrack } from '#container';
import { openSound } from '#pipeline/sound';
import type { Pictures, Source } from '#pipeline/source';
import { InputError } from '#support';

export interface Contents {
  pictures?: Pictures;
  /** For pictures that are not MPEG: the first frame's timecode, where a wrapper gives one. */
  startTimecode?: string;
  sound: SideTrack[];
  /** Reading the pictures may add more. */
  warnings: string[];
}

const SOUND_KINDS = ['layer2', 'ac3', 'pcm', 'audio'];

async function soundOf({ path, name }: Source): Promise<SideTrack[]> {
  const track = await openSound(path, name);
  return track ? [track] : [];
}

async function otherContents(source: Source): Promise<Contents> {
  // Where this fails, opening the pictures or the sound either fails with a better message, or needs no ffmpeg.
  const described = await source.describe().catch(() => undefined);
  if (source.content === 'sound' || described?.hasPictures === false) {
    return { sound: await soundOf(source), warnings: [] };
  }
  const pictures = await source.pictures();
  const { warnings } = pictures;
  const sound = await soundOf(source).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    warnings.push(`the sound is left out: ${error.message}`);
    return [];
  });
  return { pictures, startTimecode: described?.timecode, sound, warnings };
}

export async function contentsOf(source: Source): Promise<Contents> {
  const media = await source.mpegIfAny();
  if (!media) return otherContents(source);
  const pictures = media.video && (await source.pictures({ listsDamage: true }));
  const sound = media.sideTracks.filter((track) => SOUND_KINDS.includes(track.kind));
  return { pictures, sound, warnings: media.warnings };
}
