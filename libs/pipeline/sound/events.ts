import { FRAME_SAMPLES } from '#audio';
import type { SideTrack } from '#container';
import { readOffsetTag } from '#mole';
import { samplesToTicks } from './time.js';

/**
 * A stretch of one source on an output track. Events that overlap are summed, and where there is none there is silence.
 */
export interface SoundEvent {
  /** A place in the list of sources. */
  source: number;
  /** What plays at `recordTicks`, from the source's first picture. Beyond the source's ends is silence. */
  sourceTicks: number;
  recordTicks: number;
  durationTicks: number;
  /** Linear, and within the duration. */
  fadeInTicks?: number;
  fadeOutTicks?: number;
  /** Varispeed, so pitch follows. Negative runs backwards from `sourceTicks`; 0 is silence. */
  speed?: number;
  /** Only this channel of the source, into the same channel. */
  channel?: number;
}

export interface SoundSource {
  /** What messages call it. */
  name: string;
  track: SideTrack;
}

/** From this time on, an earlier edit left a source's sound this late. */
export interface OffsetChange {
  timeTicks: number;
  lateSamples: number;
}

/** The conformer tags the first frame of every track that has offsets, so that other tracks need not be searched. */
export function offsetChanges(track: SideTrack): OffsetChange[] {
  const changes: OffsetChange[] = [];
  if (track.kind !== 'layer2' || !track.audio) return changes;
  // The cut that a tag follows lies in its frame.
  const intoFrameTicks = samplesToTicks(FRAME_SAMPLES / 2, track.audio.sampleRate);
  for (const { timeTicks, data } of track.units()) {
    const lateSamples = readOffsetTag(data);
    if (lateSamples !== undefined) {
      changes.push({ timeTicks: changes.length ? timeTicks + intoFrameTicks : -Infinity, lateSamples });
    }
    if (changes.length === 0) break;
  }
  return changes;
}

/**
 * Splits an event where its source's offset changes, outside its fades, so that each piece can be put right by itself.
 */
export function* splitAtOffsets(
  event: SoundEvent,
  changes: readonly OffsetChange[],
): Generator<[SoundEvent, lateSamples: number]> {
  const { sourceTicks, durationTicks, fadeInTicks = 0, fadeOutTicks = 0, speed = 1 } = event;
  const first = changes.findLastIndex(({ timeTicks }) => timeTicks <= sourceTicks + fadeInTicks * speed);
  let lateSamples = changes[first]?.lateSamples ?? 0;
  let rest = event;
  for (let n = first + 1; speed === 1 && changes[n]?.timeTicks < sourceTicks + durationTicks - fadeOutTicks; n++) {
    const ticks = changes[n].timeTicks - rest.sourceTicks;
    yield [{ ...rest, durationTicks: ticks, fadeOutTicks: 0 }, lateSamples];
    const moved = {
      sourceTicks: changes[n].timeTicks,
      recordTicks: rest.recordTicks + ticks,
      durationTicks: rest.durationTicks - ticks,
    };
    rest = { ...rest, ...moved, fadeInTicks: 0 };
    lateSamples = changes[n].lateSamples;
  }
  yield [rest, lateSamples];
}
