// Subtitles, teletext and cues follow their pictures.
import type { OutputTrack, SideDescription, SideKind, SideTrack, SideUnit } from '#container';
import type { Clip, Timeline } from '#edl';
import { type Rational, TICKS_PER_SECOND } from '#support';
import type { Placement, Placements, Reel } from '../plan/model.js';
import { rateOf } from '../plan/placements.js';
import { positionAt } from '../plan/slots.js';
import { SubtitleCutter } from './dvb-subtitles.js';

const FOLLOWING: readonly SideKind[] = ['subtitles', 'teletext', 'scte35'];

/** A time in which the programme shows one reel at normal speed, or none. */
interface Showing {
  reel?: Reel;
  sourceTicks: number;
  recordTicks: number;
  durationTicks: number;
}

export function ticksOf(frames: number, rate: Rational): number {
  return (frames * TICKS_PER_SECOND * rate.denominator) / rate.numerator;
}

/** Where a clip is on its reel's clock at a frame of the programme. */
export function sourceTicksAt(clip: Clip, placement: Placement, frame: number, rate: Rational): number {
  return ticksOf(positionAt(clip, placement, frame), rateOf(placement.reel, rate));
}

function showingsOf({ video, rate }: Timeline, placements: Placements): Showing[] {
  const showings: Showing[] = [];
  for (const { start, end, clip } of video) {
    const placement = clip?.event.speed === undefined ? clip && placements.get(clip) : undefined;
    const sourceTicks = clip && placement ? sourceTicksAt(clip, placement, start, rate) : 0;
    const last = showings.at(-1);
    const durationTicks = ticksOf(end - start, rate);
    const goesOn =
      last && last.reel === placement?.reel && Math.abs(last.sourceTicks + last.durationTicks - sourceTicks) < 1;
    if (goesOn) last.durationTicks += durationTicks;
    else showings.push({ reel: placement?.reel, sourceTicks, recordTicks: ticksOf(start, rate), durationTicks });
  }
  return showings;
}

function tracksOf(reel: Reel | undefined, kind: SideKind): SideTrack[] {
  return reel?.media?.sideTracks.filter((track) => track.kind === kind) ?? [];
}

function* cutTrack(
  showings: readonly Showing[],
  { kind, descriptors }: SideDescription,
  ordinal: number,
): Generator<SideUnit> {
  const subtitles = kind === 'subtitles' ? new SubtitleCutter(descriptors) : undefined;
  let lastTicks = -Infinity;
  const inOrder = (unit: SideUnit): SideUnit => {
    lastTicks = Math.max(lastTicks, unit.timeTicks);
    return { ...unit, timeTicks: lastTicks };
  };
  for (const { reel, sourceTicks, recordTicks, durationTicks } of showings) {
    const track = tracksOf(reel, kind).at(ordinal);
    for (const unit of subtitles?.cutTo(track, sourceTicks, recordTicks) ?? []) yield inOrder(unit);
    if (!track) continue;
    for (const unit of track.units(sourceTicks, sourceTicks + durationTicks)) {
      if (unit.timeTicks < sourceTicks || unit.timeTicks >= sourceTicks + durationTicks) continue;
      yield inOrder({
        ...(subtitles?.adopt(unit, track) ?? unit),
        timeTicks: unit.timeTicks - sourceTicks + recordTicks,
      });
    }
  }
}

/** The nth track of a kind in each reel makes the nth of that kind in the output. */
export function dataTracks(timeline: Timeline, placements: Placements): OutputTrack[] {
  const showings = showingsOf(timeline, placements);
  const reels = [...new Set(showings.map(({ reel }) => reel))];
  return FOLLOWING.flatMap((kind) => {
    const models: SideTrack[] = [];
    for (const reel of reels) models.push(...tracksOf(reel, kind).slice(models.length));
    return models.map((model, ordinal) => ({ description: model, units: cutTrack(showings, model, ordinal) }));
  });
}

/** The tracks of a reel that cannot be cut. */
export function leftOutWarnings(reel: Reel): string[] {
  const sound = tracksOf(reel, 'audio').length;
  const data = tracksOf(reel, 'sections').length + tracksOf(reel, 'private').length;
  const left = [
    sound && `${sound} of sound that is not Layer II, AC-3 or PCM`,
    data && `${data} of data not tied to the pictures`,
  ].filter(Boolean);
  return left.length ? [`${reel.name}: tracks are left out: ${left.join(', and ')}`] : [];
}
