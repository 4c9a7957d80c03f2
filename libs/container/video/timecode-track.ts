// Which label each frame period has, and the way back.
import { InputError, lastOrFirst, type Rational, UsageError } from '#support';
import {
  framesPerDay,
  framesToLabel,
  labelToFrames,
  parseTimecode,
  type Timebase,
  timebaseOf,
  TimecodeError,
  timecodeFault,
  timecodeToFrames,
  unpackGopTimeCode,
  wrapFrames,
} from '#timecode';
import type { TimecodeRun, TimecodeTrack } from '../model/media.js';

/** A GOP header's time_code, and the frame period that it labels, which is negative where that frame was dropped. */
export interface GopLabel {
  timeCode: number;
  period: number;
}

export interface TimecodeSources {
  frameRate: Rational;
  /** In frame periods. */
  length: number;
  gops: readonly GopLabel[];
  /** Whether some GOPs start halfway through a frame period, so that their labels may be one out. */
  hasPulldown: boolean;
  given?: string;
  fromContainer?: string;
  /** The wrapper's timecode counts the frames that were dropped at the start. */
  droppedPeriods: number;
}

/** With jumps in more than this share of the GOPs, the headers do not count frames at all. */
const MAX_JUMP_SHARE = 0.5;
const MAX_PLACES_NAMED = 4;

function countFrom(label: number, source: TimecodeTrack['source'], timebase: Timebase, length: number): TimecodeTrack {
  return { source, dropFrame: timebase.dropFrame, runs: [{ label: wrapFrames(label, timebase), start: 0, length }] };
}

function countFromText(
  text: string,
  source: TimecodeTrack['source'],
  { frameRate, length, droppedPeriods }: TimecodeSources,
): TimecodeTrack {
  const timebase = timebaseOf(frameRate, parseTimecode(text)?.dropFrame);
  const label = labelToFrames(text, timebase) + (source === 'container' ? droppedPeriods : 0);
  return countFrom(label, source, timebase, length);
}

function runsOf(
  labels: readonly { label: number; period: number }[],
  timebase: Timebase,
  sources: TimecodeSources,
): TimecodeRun[] {
  const runs: TimecodeRun[] = [
    { label: wrapFrames(labels[0].label - labels[0].period, timebase), start: 0, length: sources.length },
  ];
  const tolerance = Number(sources.hasPulldown);
  for (const { label, period } of labels) {
    const run = runs[runs.length - 1];
    const error = wrapFrames(label - (run.label + period - run.start) + tolerance, timebase);
    if (error <= 2 * tolerance || period <= run.start || period >= sources.length) continue;
    run.length = period - run.start;
    runs.push({ label, start: period, length: sources.length - period });
  }
  return runs;
}

function fromGops(sources: TimecodeSources, warn: (text: string) => void): TimecodeTrack {
  const { gops, frameRate, length } = sources;
  const timebase = timebaseOf(frameRate, gops.length > 0 && unpackGopTimeCode(gops[0].timeCode).dropFrame);
  const labels = gops.flatMap(({ timeCode, period }) => {
    const timecode = unpackGopTimeCode(timeCode);
    return timecodeFault(timecode, timebase) ? [] : [{ label: timecodeToFrames(timecode, timebase), period }];
  });
  if (labels.length < gops.length) {
    warn(`${gops.length - labels.length} of ${gops.length} GOP headers have an impossible timecode`);
  }
  const isFrozen = labels.every(({ label }) => label === labels[0].label);
  if (labels.length === 0 || (isFrozen && labels[0].label === 0)) return countFrom(0, 'zero', timebase, length);
  const runs = runsOf(labels, timebase, sources);
  if (runs.length === 1) return { source: 'gop', dropFrame: timebase.dropFrame, runs };
  if (isFrozen || runs.length - 1 > Math.max(1, MAX_JUMP_SHARE * labels.length)) {
    const first = isFrozen ? labels[0].label : runs[0].label;
    const fault = isFrozen ? 'is frozen' : 'does not count frames';
    warn(`the GOP headers' timecode ${fault}; counting on from ${framesToLabel(first, timebase)}`);
    return countFrom(first, 'gop', timebase, length);
  }
  const where = `first at frame ${runs[1].start}, to ${framesToLabel(runs[1].label, timebase)}`;
  warn(`the timecode jumps ${runs.length === 2 ? 'once' : `${runs.length - 1} times`}, ${where}`);
  return { source: 'gop', dropFrame: timebase.dropFrame, runs };
}

/** A given start comes first, then the MXF or MOV wrapper's, then the GOP headers', then zero. */
export function chooseTimecode(sources: TimecodeSources, warn: (text: string) => void): TimecodeTrack {
  try {
    if (sources.given !== undefined) return countFromText(sources.given, 'given', sources);
    if (sources.fromContainer !== undefined) return countFromText(sources.fromContainer, 'container', sources);
  } catch (error) {
    if (!(error instanceof TimecodeError)) throw error;
    if (sources.given !== undefined) throw new UsageError(`the start timecode: ${error.message}`);
    warn(`the wrapper's timecode is ignored: ${error.message}`);
  }
  return fromGops(sources, warn);
}

/** Looks labels up, both ways. */
export class TimecodeMap {
  private readonly timebase: Timebase;

  constructor(
    private readonly name: string,
    private readonly track: TimecodeTrack,
    frameRate: Rational,
  ) {
    this.timebase = timebaseOf(frameRate, track.dropFrame);
  }

  labelAt(period: number): string {
    const run = lastOrFirst(this.track.runs, ({ start }) => start <= period);
    return framesToLabel(run.label + period - run.start, this.timebase);
  }

  /** The one frame period that has a label. */
  find(text: string): number {
    const periods = this.periodsOf(this.parse(text));
    if (periods.length === 1) return periods[0];
    if (periods.length > 1) {
      const places =
        periods.slice(0, MAX_PLACES_NAMED).join(', ') + (periods.length > MAX_PLACES_NAMED ? ' and more' : '');
      throw new InputError(
        `${this.name}: timecode ${text} is ambiguous: frames ${places} have it; use a frame number or a start timecode`,
      );
    }
    const { runs } = this.track;
    const spans = runs
      .slice(0, MAX_PLACES_NAMED)
      .map(({ start, length }) => `${this.labelAt(start)} to ${this.labelAt(start + length - 1)}`);
    const more = runs.length > spans.length ? ' and more' : '';
    throw new InputError(`${this.name}: no frame has timecode ${text}; it has ${spans.join(', ')}${more}`);
  }

  private parse(text: string): number {
    try {
      return labelToFrames(text, this.timebase);
    } catch (error) {
      throw error instanceof TimecodeError ? new UsageError(`${this.name}: ${error.message}`) : error;
    }
  }

  private periodsOf(label: number): number[] {
    const periods: number[] = [];
    for (const run of this.track.runs) {
      const first = wrapFrames(label - run.label, this.timebase);
      for (let into = first; into < run.length; into += framesPerDay(this.timebase)) {
        periods.push(run.start + into);
      }
    }
    return periods;
  }
}
