// Any file that is not an image, as ingest reads it.
import {
  type FileKind, ForeignMediaError, isContainerKind, openMedia, rangeSequenceHeader, type SideTrack, streamCodedFrames, type VideoTrack,
} from '#container';
import { type FrameFormat, InputError } from '#support';
import { decodeInDisplayOrder, frameFormatOf, readSequenceHeader, VideoDecoder } from '#video';
import { openFrames } from '../feeds/open-frames.js';
import { openSound } from '../sound/open.js';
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
  track?: VideoTrack;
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

function mpegPictures(track: VideoTrack): Pictures {
  const range = track.range(0, track.frames.length);
  const sequence = readSequenceHeader(rangeSequenceHeader(range));
  function* frames(): Generator<Picture> {
    let [display, period] = [0, 0];
    for (const frame of decodeInDisplayOrder(new VideoDecoder(sequence), streamCodedFrames(range))) {
      const entry = track.displayed[display++];
      const causes = [...new Set([...(entry.losses ?? []).map(({ kind }) => `${kind} packets`), ...frame.faults])];
      let damage = frame.concealed || causes.length ? { macroblocks: frame.concealed, cause: causes.join(', ') || 'missing slices' } : undefined;
      // With pulldown, a frame can be on show at the start of more than one frame period.
      for (; period < track.length && track.frameAt(period).display < display; period++, damage = undefined) {
        yield { samples: frame.samples(), damage };
      }
    }
  }
  return { codec: `mpeg${track.format.mpeg}`, format: frameFormatOf(sequence, track.fieldOrder), count: track.length, frames: frames(), track };
}

async function openOther({ input, name }: IngestSpec, kind: FileKind): Promise<Source> {
  const soundAlone = async (fault?: unknown): Promise<Source> => {
    const track = fault && !(fault instanceof InputError) ? undefined : await openSound(input, name).catch((error: unknown) => {
      throw fault ?? error;
    });
    if (!track) throw fault;
    return { sound: [track], warnings: [] };
  };
  if (kind === 'wav') return soundAlone();
  let opened;
  try {
    opened = await openFrames(input, { name });
  } catch (error) {
    return soundAlone(error);
  }
  const { format, frameCount, frames, warnings } = opened;
  async function* pictures(): AsyncGenerator<Picture> {
    for await (const samples of frames) yield { samples };
  }
  const track = await openSound(input, name).catch((error: Error) => void warnings.push(error.message));
  return {
    pictures: { codec: CODECS[kind] ?? 'other', format, count: frameCount, frames: pictures() },
    sound: track ? [track] : [], warnings, close: () => opened.close(),
  };
}

export async function openSource(spec: IngestSpec, kind: FileKind): Promise<Source> {
  if (!isContainerKind(kind)) return openOther(spec, kind);
  try {
    const { video, sideTracks, warnings } = await openMedia(spec.input, spec);
    return { pictures: video && mpegPictures(video), sound: sideTracks.filter((track) => SOUND_KINDS.includes(track.kind)), warnings };
  } catch (error) {
    if (error instanceof ForeignMediaError) return openOther(spec, kind);
    throw error;
  }
}
