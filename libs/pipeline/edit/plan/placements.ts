// Finds each clip in its reel, and checks that the reel holds all that the edit needs.
import { type Clip, type EdlEvent, type Notice, sourceNames, type Span, type Timeline } from '#edl';
import { InputError, type Rational } from '#support';
import {
  formatFrameRate,
  framesToLabel,
  labelToFrames,
  parseTimecode,
  sameFrameRate,
  standardFrameRate,
  type Timebase,
  timebaseOf,
  TimecodeError,
  wrapFrames,
} from '#timecode';
import type { Placement, Placements, Reel } from './model.js';
import { positionAt } from './slots.js';

type Notices = Pick<Timeline, 'faults' | 'warnings'>;

/** The programme's frames in which a clip is seen or heard. */
interface Use {
  first: number;
  last: number;
  seen: boolean;
}

function usesOf(timeline: Timeline): Map<Clip, Use> {
  const uses = new Map<Clip, Use>();
  const note = ({ start, end, clip, mix, key }: Span, seen: boolean): void => {
    for (const [used, until] of [
      [clip, end],
      [mix?.from, Math.min(end, start + (mix?.frames ?? 0))],
      [key?.clip, end],
    ] as const) {
      if (!used) continue;
      const use = uses.get(used) ?? { first: start, last: start, seen };
      uses.set(used, { ...use, first: Math.min(use.first, start), last: Math.max(use.last, until - 1) });
    }
  };
  for (const span of timeline.video) note(span, true);
  for (const span of timeline.sound.flat()) note(span, false);
  return uses;
}

/** A reel's frame rate; sound and stills take the programme's. */
export function rateOf(reel: Reel, programmeRate: Rational): Rational {
  return reel.kind === 'still' ? programmeRate : (reel.format?.frameRate ?? programmeRate);
}

const perSecond = ({ numerator, denominator }: Rational): number => numerator / denominator;

class Locator {
  private readonly timebase: Timebase;
  /** No timecode counts at a rate such as 10 Hz, so such a reel is labelled at the list's rate. */
  private readonly periodsPerLabel: number;

  constructor(
    private readonly reel: Reel,
    private readonly timeline: Timeline,
  ) {
    const dropFrame =
      reel.media?.video?.timecode.dropFrame ?? (reel.start ? parseTimecode(reel.start)?.dropFrame : timeline.dropFrame);
    const own = rateOf(reel, timeline.rate);
    const labelRate = reel.media?.video || standardFrameRate(perSecond(own)) ? own : timeline.rate;
    this.timebase = timebaseOf(labelRate, dropFrame);
    this.periodsPerLabel = perSecond(own) / perSecond(labelRate);
  }

  /** Frames since midnight at the reel's first frame. */
  private get origin(): number {
    return (
      this.reel.media?.video?.timecode.runs[0].label ?? labelToFrames(this.reel.start ?? '00:00:00:00', this.timebase)
    );
  }

  /** The label of any frame period, in the reel or not. */
  label(period: number): string {
    const run = this.reel.media?.video?.timecode.runs.findLast(({ start }) => start <= period);
    return framesToLabel(
      run ? run.label + period - run.start : this.origin + Math.round(period / this.periodsPerLabel),
      this.timebase,
    );
  }

  /** The frame period that has an event's in point. Throws where the reel has none, or several. */
  find(event: EdlEvent): number {
    const { counted } = event;
    if (this.reel.kind === 'still') return 0;
    const scale = this.timebase.framesPerSecond / timebaseOf(this.timeline.rate).framesPerSecond;
    try {
      if (counted) return this.periodOf(framesToLabel(Math.round(counted.sourceIn * scale), this.timebase));
      return this.periodOf(event.speedEntry ?? event.sourceIn);
    } catch (error) {
      if (counted?.mediaStart === undefined) throw error;
      return Math.round((counted.sourceIn - counted.mediaStart) * scale) * this.periodsPerLabel;
    }
  }

  private periodOf(label: string): number {
    const { media, length, name } = this.reel;
    const frames = labelToFrames(label, this.timebase);
    const runs = media?.video?.timecode.runs ?? [{ label: this.origin, length }];
    const period = wrapFrames(frames - this.origin, this.timebase) * this.periodsPerLabel;
    if (runs.length > 1 && media?.video) return media.video.findTimecode(label);
    if (period < length) return period;
    const hint =
      media?.video?.timecode.source === 'gop' || this.reel.start ? '' : '; --start gives it another timecode';
    throw new InputError(`${name} runs from ${this.label(0)} to ${this.label(length)}${hint}`);
  }
}

function place(clip: Clip, use: Use, reel: Reel, timeline: Timeline, notices: Notices): Placement | undefined {
  const { event } = clip;
  const note = (list: Notice[], message: string): undefined =>
    void list.push({ line: event.line, message: `event ${event.number} ${message}` });
  const needs = `needs reel ${sourceNames(event)[0]}`;
  if (use.seen && reel.kind === 'sound') {
    return note(notices.faults, `needs pictures, but ${reel.name} has none that can be read`);
  }
  const own = rateOf(reel, timeline.rate);
  const { rate } = timeline;
  const step =
    reel.kind === 'still'
      ? 0
      : ((event.speed ?? 1) * own.numerator * rate.denominator) / (own.denominator * rate.numerator);
  if (use.seen && !sameFrameRate(own, rate)) {
    note(notices.warnings, `is converted from ${formatFrameRate(own)} to ${formatFrameRate(rate)} frames a second`);
  }
  const locator = new Locator(reel, timeline);
  let placement: Placement;
  try {
    placement = { reel, entry: locator.find(event), step };
  } catch (error) {
    if (!(error instanceof InputError || error instanceof TimecodeError)) throw error;
    return note(notices.faults, `${needs} at ${event.speedEntry ?? event.sourceIn}, but ${error.message}`);
  }
  const reach = (): number[] =>
    [use.first, use.last].map((frame) => Math.floor(positionAt(clip, placement, frame))).sort((a, b) => a - b);
  // Premiere gives a reversed clip's range from its earlier end.
  if (step < 0 && reach()[0] < 0 && placement.entry + reach()[1] - reach()[0] < reel.length) {
    placement.entry += placement.entry - reach()[0];
    note(
      notices.warnings,
      `cannot run backwards from its in point, so it runs back to it, from ${locator.label(placement.entry)}`,
    );
  }
  const [first, last] = reach();
  if (first < 0) {
    return note(
      notices.faults,
      `${needs} from ${locator.label(first)}, but ${reel.name} starts at ${locator.label(0)}`,
    );
  }
  const length =
    reel.seconds === undefined ? reel.length : Math.ceil((reel.seconds * rate.numerator) / rate.denominator);
  if (last < length) return placement;
  return note(
    notices.faults,
    `${needs} to ${locator.label(last + 1)}, but ${reel.name} ends at ${locator.label(length)}`,
  );
}

/** Places every clip whose reel is known, and lists all that are at fault. */
export function placeClips(
  timeline: Timeline,
  reelOf: (event: EdlEvent) => Reel | undefined,
): Notices & { placements: Placements } {
  const result = { placements: new Map<Clip, Placement>(), faults: [] as Notice[], warnings: [] as Notice[] };
  for (const [clip, use] of usesOf(timeline)) {
    const reel = reelOf(clip.event);
    const placement = reel && place(clip, use, reel, timeline, result);
    if (placement) result.placements.set(clip, placement);
  }
  return result;
}
