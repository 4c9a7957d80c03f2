// Any file that is not an image, as ingest reads it.
import {
  describeForeign,
  type FileKind,
  ForeignMediaError,
  isContainerKind,
  openMedia,
  rangeSequenceHeader,
  type SideTrack,
  streamCodedFrames,
  type VideoMedia,
} from '#container';
import { type FrameFormat, InputError } from '#support';
import { decodeInDisplayOrder, frameFormatOf, readSequenceHeader, VideoDecoder } from '#video';
import { openFrames } from '#pipeline/source';
import { mpegDamage } from '#pipeline/source';
import { openSound } from '#pipeline/sound';
import type { DamageItem, IngestSpec } from './facts.js';

export interface Picture {
  /** Valid until the next picture is asked for. */
  samples: Uint8Array;
  damage?: Pick<DamageItem, 'macroblocks' | 'cause'>;
}

export interface Pictures {
  codec: string;
  format: FrameFormat;
  /** Absent where it is not known beforehand. */
  count?: number;
  /** One for each frame period. */
  frames: AsyncIterable<Picture> | Iterable<Picture>;
  /** For MPEG-1 and MPEG-2. */
  media?: VideoMedia;
  /** For the rest: the first frame's timecode, where a wrapper gives one. */
  startTimecode?: string;
}

export interface Source {
  pictures?: Pictures;
  sound: SideTrack[];
  /** Reading the pictures may add more. */
  warnings: string[];
  close?(): void;
}

const SOUND_KINDS = ['layer2', 'ac3', 'pcm', 'audio'];
const CODECS: Partial<Record<FileKind, string>> = { y4m: 'baseband', h261: 'h261', h264: 'h264' };

function mpegPictures(media: VideoMedia): Pictures {
  const track = media.video;
  const range = track.range(0, track.frames.length);
  const sequence = readSequenceHeader(rangeSequenceHeader(range));
  function* frames(): Generator<Picture> {
    let [display, period] = [0, 0];
    for (const frame of decodeInDisplayOrder(new VideoDecoder(sequence), streamCodedFrames(range))) {
      let damage = mpegDamage(frame, track.displayed[display++]);
      // With pulldown, a frame can be on show at the start of more than one frame period.
      for (; period < track.length && track.frameAt(period).display < display; period++, damage = undefined) {
        yield { samples: frame.samples(), damage };
      }
    }
  }
  const format = frameFormatOf(sequence, track.fieldOrder);
  return { codec: `mpeg${track.format.mpeg}`, format, count: track.length, frames: frames(), media };
}

async function openOther({ input, name, program }: IngestSpec, kind: FileKind): Promise<Source> {
  // Where this fails, opening the frames either fails with a better message, or needs no ffmpeg.
  const described =
    kind === 'wav' || CODECS[kind] ? undefined : await describeForeign(input, name).catch(() => undefined);
  if (kind === 'wav' || described?.hasPictures === false) {
    const track = await openSound(input, name);
    return { sound: track ? [track] : [], warnings: [] };
  }
  const opened = await openFrames(input, { name, program });
  const { format, frameCount: count, warnings } = opened;
  async function* frames(): AsyncGenerator<Picture> {
    for await (const samples of opened.frames) yield { samples, damage: opened.damage?.() };
  }
  const pictures = {
    codec: CODECS[kind] ?? 'other',
    format,
    count,
    frames: frames(),
    startTimecode: described?.timecode,
  };
  const track = await openSound(input, name).catch((error: unknown) => {
    if (error instanceof InputError) return void warnings.push(`the sound is left out: ${error.message}`);
    opened.close();
    throw error;
  });
  return { pictures, sound: track ? [track] : [], warnings, close: () => opened.close() };
}

export async function openSource(spec: IngestSpec, kind: FileKind): Promise<Source> {
  if (!isContainerKind(kind)) return openOther(spec, kind);
  try {
    const media = await openMedia(spec.input, spec);
    const { video, sideTracks, warnings } = media;
    const sound = sideTracks.filter((track) => SOUND_KINDS.includes(track.kind));
    return { pictures: video && mpegPictures({ ...media, video }), sound, warnings };
  } catch (error) {
    if (error instanceof ForeignMediaError) return openOther(spec, kind);
    throw error;
  }
}
