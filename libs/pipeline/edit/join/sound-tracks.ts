// Maps a list's sound channels to the output's tracks: A1 and A2 are the first track, A3 and A4 the second, and so on.
import type { SideTrack, SideUnit } from '#container';
import type { Clip, Span, Timeline } from '#edl';
import {
  type ConformedSound,
  conformSound,
  isSoundTrack,
  openSound,
  type SoundEvent,
  type SoundSource,
} from '#pipeline/sound';
import type { Placements, Reel } from '../plan/model.js';
import { sourceTicksAt, ticksOf } from './data-tracks.js';

const PCM_SAMPLE_BYTES = 3;
/** What SMPTE 302M carries in a transport stream. */
const AES3 = { sampleRate: 48000, channels: [2, 4, 6, 8] };

const isMonoPcm = (track: SideTrack | undefined): boolean => track?.kind === 'pcm' && track.audio?.channels === 1;

/** MXF often stores each channel as a track of its own, in pieces of equal length. */
function paired(left: SideTrack, right: SideTrack): SideTrack {
  function* units(fromTicks?: number, toTicks?: number): Generator<SideUnit> {
    const others = right.units(fromTicks, toTicks)[Symbol.iterator]();
    for (const unit of left.units(fromTicks, toTicks)) {
      const data = new Uint8Array(2 * unit.data.length);
      [unit, others.next().value as SideUnit | undefined].forEach((side, channel) => {
        side?.data.forEach((byte, at) => (data[2 * at - (at % PCM_SAMPLE_BYTES) + channel * PCM_SAMPLE_BYTES] = byte));
      });
      yield { ...unit, data };
    }
  }
  return { ...left, audio: left.audio && { ...left.audio, channels: 2, bitRate: 2 * left.audio.bitRate }, units };
}

async function tracksOf({ media, kind, path, name }: Reel): Promise<SideTrack[]> {
  if (!media) {
    return [kind === 'still' ? undefined : await openSound(path, name)].filter((track) => track !== undefined);
  }
  const tracks: SideTrack[] = media.sideTracks.filter(isSoundTrack);
  for (let n = 0; n < tracks.length; n++) {
    if (isMonoPcm(tracks[n]) && isMonoPcm(tracks[n + 1])) tracks.splice(n, 2, paired(tracks[n], tracks[n + 1]));
  }
  return tracks;
}

/** Adds an event, or lengthens the last if this one only goes on from it. */
function append(events: SoundEvent[], event: SoundEvent): void {
  const last = events.at(-1);
  const follows = (key: 'sourceTicks' | 'recordTicks'): boolean =>
    last !== undefined && Math.abs(last[key] + last.durationTicks - event[key]) < 1;
  const isPlain =
    last?.source === event.source &&
    !last.fadeOutTicks &&
    !event.fadeInTicks &&
    last.speed === undefined &&
    event.speed === undefined;
  if (isPlain && follows('sourceTicks') && follows('recordTicks')) {
    Object.assign(last, { durationTicks: last.durationTicks + event.durationTicks, fadeOutTicks: event.fadeOutTicks });
  } else {
    events.push(event);
  }
}

function eventsOf(
  spans: readonly Span[],
  { rate }: Timeline,
  placements: Placements,
  sourceOf: (reel: Reel) => number,
): SoundEvent[] {
  const events: SoundEvent[] = [];
  for (const { start, end, clip, mix } of spans) {
    const add = (
      heard: Clip | undefined,
      durationTicks: number,
      fades: Pick<SoundEvent, 'fadeInTicks' | 'fadeOutTicks'>,
    ): void => {
      const placement = heard && placements.get(heard);
      const source = placement ? sourceOf(placement.reel) : -1;
      if (!heard || !placement || source < 0) return;
      const times = {
        sourceTicks: sourceTicksAt(heard, placement, start, rate),
        recordTicks: ticksOf(start, rate),
        durationTicks,
      };
      append(events, { source, ...times, speed: heard.event.speed, ...fades });
    };
    const fadeTicks = ticksOf(Math.min(mix?.frames ?? 0, end - start), rate);
    add(mix?.from, fadeTicks, { fadeOutTicks: fadeTicks });
    add(clip, ticksOf(end - start, rate), { fadeInTicks: fadeTicks });
  }
  return events;
}

/**
 * An event that both channels have is one event, whose frames can be cloned. So is each of a list that uses only one
 * channel.
 */
function merged(left: SoundEvent[], right: SoundEvent[], usesBoth: boolean): SoundEvent[] {
  if (!usesBoth) return [...left, ...right];
  const identity = ({
    source,
    sourceTicks,
    recordTicks,
    durationTicks,
    speed,
    fadeInTicks,
    fadeOutTicks,
  }: SoundEvent): string =>
    [source, sourceTicks, recordTicks, durationTicks, speed, fadeInTicks || 0, fadeOutTicks || 0].join();
  const inLeft = new Set(left.map(identity));
  const inRight = new Set(right.map(identity));
  return [
    ...left.map((event) => (inRight.has(identity(event)) ? event : { ...event, channel: 0 })),
    ...right.filter((event) => !inLeft.has(identity(event))).map((event) => ({ ...event, channel: 1 })),
  ].sort((a, b) => a.recordTicks - b.recordTicks);
}

/**
 * A reel's further tracks, such as other languages, follow the list's first two channels unless it has events for
 * theirs. `carriesPcm` says whether the output's container does.
 */
export async function soundTracks(
  timeline: Timeline,
  placements: Placements,
  carriesPcm: boolean,
): Promise<ConformedSound[]> {
  const tracksByReel = new Map<Reel, SideTrack[]>();
  for (const clip of timeline.sound.flat().flatMap((span) => [span.clip, span.mix?.from])) {
    const reel = clip && placements.get(clip)?.reel;
    if (reel && !tracksByReel.has(reel)) tracksByReel.set(reel, await tracksOf(reel));
  }
  const count = Math.max(
    Math.ceil(timeline.sound.length / 2),
    ...[...tracksByReel.values()].map((tracks) => tracks.length),
  );
  return Array.from({ length: count }, (_, n) => {
    const own = timeline.sound.slice(2 * n, 2 * n + 2);
    const isAddressed = own.some((spans) => spans.length);
    const [left = [], right = []] = isAddressed ? own : timeline.sound;
    const heard = [...tracksByReel].filter(([, tracks]) => tracks.length > (isAddressed ? 0 : n));
    const sources = heard.map(([{ name }, tracks]): SoundSource => ({ name, track: tracks[n] ?? tracks[0] }));
    const reels = heard.map(([reel]) => reel);
    const eventsIn = (spans: readonly Span[]): SoundEvent[] =>
      eventsOf(spans, timeline, placements, (reel) => reels.indexOf(reel));
    const events = merged(eventsIn(left), eventsIn(right), left.length > 0 && right.length > 0);
    const fitsAes3 = sources.every(
      ({ track: { audio } }) => audio?.sampleRate === AES3.sampleRate && AES3.channels.includes(audio.channels),
    );
    const keepsPcm = carriesPcm && fitsAes3 && reels.some((reel) => reel.media);
    return events.length
      ? [conformSound(events, ticksOf(timeline.frames, timeline.rate), sources, { pcmAsLayer2: !keepsPcm })]
      : [];
  }).flat();
}
