import type { Timebase } from './rate.js';

/** A frame's label, HH:MM:SS:FF. */
export interface Timecode {
  hours: number;
  minutes: number;
  seconds: number;
  frames: number;
  /** Whether it was written or flagged as drop frame. Conversions follow their timebase, not this. */
  dropFrame: boolean;
}

/** A label that cannot be read, or that no frame has. Callers add the file or option that it came from. */
export class TimecodeError extends Error {
  override readonly name: string = 'TimecodeError';
}

const MINUTES_PER_DAY = 24 * 60;
const LABEL = /^(\d{1,2})([:;.,])(\d\d)([:;.,])(\d\d)([:;.,])(\d\d)$/;

/** SMPTE 12M: the labels skipped at the start of each minute but every tenth. */
function droppedPerMinute({ framesPerSecond, dropFrame }: Timebase): number {
  return dropFrame ? framesPerSecond / 15 : 0;
}

function framesBeforeMinute(minute: number, timebase: Timebase): number {
  return minute * 60 * timebase.framesPerSecond - droppedPerMinute(timebase) * (minute - Math.floor(minute / 10));
}

export function framesPerDay(timebase: Timebase): number {
  return framesBeforeMinute(MINUTES_PER_DAY, timebase);
}

/** A count of frames brought into one day, as timecode wraps at midnight. */
export function wrapFrames(frames: number, timebase: Timebase): number {
  const day = framesPerDay(timebase);
  return ((frames % day) + day) % day;
}

/** Reads a label; undefined if the text is not one. A semicolon or a comma marks drop frame. */
export function parseTimecode(text: string): Timecode | undefined {
  const match = LABEL.exec(text.trim());
  if (!match) return undefined;
  const [hours, minutes, seconds, frames] = [match[1], match[3], match[5], match[7]].map(Number);
  return { hours, minutes, seconds, frames, dropFrame: /[;,]/.test(text) };
}

export function formatTimecode({ hours, minutes, seconds, frames, dropFrame }: Timecode): string {
  const two = (value: number): string => String(value).padStart(2, '0');
  return `${two(hours)}:${two(minutes)}:${two(seconds)}${dropFrame ? ';' : ':'}${two(frames)}`;
}

/** Why no frame has this label; undefined if one has. */
export function timecodeFault({ hours, minutes, seconds, frames }: Timecode, timebase: Timebase): string | undefined {
  if (hours > 23) return 'hours run from 00 to 23';
  if (minutes > 59) return 'minutes run from 00 to 59';
  if (seconds > 59) return 'seconds run from 00 to 59';
  if (frames >= timebase.framesPerSecond) return `frames run from 00 to ${timebase.framesPerSecond - 1} at this rate`;
  if (seconds === 0 && minutes % 10 !== 0 && frames < droppedPerMinute(timebase)) {
    return 'drop-frame timecode skips that label';
  }
  return undefined;
}

/** Frames since midnight. It does not check the label: see `timecodeFault`. */
export function timecodeToFrames({ hours, minutes, seconds, frames }: Timecode, timebase: Timebase): number {
  return framesBeforeMinute(hours * 60 + minutes, timebase) + seconds * timebase.framesPerSecond + frames;
}

/** The label of a count of frames since midnight; counts outside one day wrap. */
export function framesToTimecode(count: number, timebase: Timebase): Timecode {
  const { framesPerSecond, dropFrame } = timebase;
  const dropped = droppedPerMinute(timebase);
  const frame = wrapFrames(count, timebase);
  const tenMinutes = framesBeforeMinute(10, timebase);
  const minuteOfTen = Math.floor(Math.max(0, (frame % tenMinutes) - dropped) / (60 * framesPerSecond - dropped));
  const minute = 10 * Math.floor(frame / tenMinutes) + minuteOfTen;
  const inMinute = frame - framesBeforeMinute(minute, timebase);
  return {
    hours: Math.floor(minute / 60),
    minutes: minute % 60,
    seconds: Math.floor(inMinute / framesPerSecond),
    frames: inMinute % framesPerSecond,
    dropFrame,
  };
}

/** Reads and checks a label, and gives its frames since midnight. Throws a `TimecodeError`. */
export function labelToFrames(label: string, timebase: Timebase): number {
  const timecode = parseTimecode(label);
  if (!timecode) throw new TimecodeError(`"${label}" is not a timecode; write it as HH:MM:SS:FF`);
  const fault = timecodeFault(timecode, timebase);
  if (fault) throw new TimecodeError(`${label} is impossible: ${fault}`);
  return timecodeToFrames(timecode, timebase);
}

export function framesToLabel(count: number, timebase: Timebase): string {
  return formatTimecode(framesToTimecode(count, timebase));
}
