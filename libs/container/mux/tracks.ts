// Side tracks for a multiplexer.
import { TICKS_PER_SECOND } from '#support';
import type { Media, SideUnit } from '../model/media.js';
import type { OutputProgramme, OutputTrack } from '../model/output.js';
import { soundDescription } from '../model/stream-types.js';
import { frameTicks, layer2Header } from '../side/audio-frames.js';

/**
 * A capture's sound starts up to a second before its first whole picture; anything far earlier belongs to dropped
 * pictures.
 */
const EARLIEST_TICKS = -2 * TICKS_PER_SECOND;

export interface SoundTrackOptions {
  /** When the first frame starts, from the first displayed picture. */
  startTicks?: number;
  language?: string;
}

function* timed(frames: Iterable<Uint8Array>, startTicks: number): Generator<SideUnit> {
  let timeTicks = startTicks;
  for (const data of frames) {
    const header = layer2Header(data, 0);
    if (!header) throw new Error('a Layer II track must be given whole frames');
    const durationTicks = frameTicks(header);
    yield { timeTicks, durationTicks, data };
    timeTicks += durationTicks;
  }
}

/** A new sound track of Layer II frames that follow each other with no gap. Each frame's bytes must stay valid. */
export function layer2Track(
  frames: Iterable<Uint8Array>,
  { startTicks = 0, language }: SoundTrackOptions = {},
): OutputTrack {
  return {
    description: soundDescription('layer2', language),
    units: timed(frames, startTicks),
  };
}

/**
 * The options that carry all of a file's side tracks, and its programme's number, PIDs and descriptors, beside the same
 * pictures.
 */
export function passThrough({ sideTracks, programme, video }: Media): {
  sideTracks: OutputTrack[];
  programme: OutputProgramme;
} {
  return {
    sideTracks: sideTracks.map((track) => ({ description: track, units: track.units(EARLIEST_TICKS) })),
    programme: {
      number: programme?.number,
      descriptors: programme?.descriptors,
      videoPid: video?.pid,
      videoDescriptors: video?.descriptors,
    },
  };
}
