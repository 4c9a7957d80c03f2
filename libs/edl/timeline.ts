import type { Rational } from '#support';
import {
  framesPerDay,
  framesToLabel,
  parseTimecode,
  type Timebase,
  timebaseOf,
  type Timecode,
  timecodeFault,
  timecodeToFrames,
  wrapFrames,
} from '#timecode';
import { BLACK_REEL, type Channel, type Edl, type EdlEvent, type Notice } from './edl.js';
import { wipeShape, type WipeShape } from './wipes.js';

/**
 * A source laid against the programme: its in point shows at frame `anchor`, and it runs on from there at its speed.
 */
export interface Clip {
  event: EdlEvent;
  anchor: number;
}

/** A dissolve or a wipe into a span's clip. It starts with the span. */
export interface Mix {
  /** Absent for black. */
  from?: Clip;
  /** Its full length; the span may end sooner. */
  frames: number;
  /** Absent for a dissolve. */
  wipe?: WipeShape;
}

/** A picture keyed over a span's clip. */
export interface Key {
  clip: Clip;
  fade: 'in' | 'out';
  fadeFrames: number;
}

/** Frames `start` up to `end` of the programme, on one channel. */
export interface Span {
  start: number;
  end: number;
  /** Absent for black or silence. */
  clip?: Clip;
  mix?: Mix;
  key?: Key;
}

/** A list resolved into what each frame shows and plays. Frames count from the programme's first. Plain JSON. */
export interface Timeline {
  rate: Rational;
  dropFrame: boolean;
  /** The record timecode of the first frame, in frames since midnight. */
  recordStart: number;
  frames: number;
  /** Covers every frame, in order. */
  video: Span[];
  /** By track, from A1; empty for a track that the list does not use. Gaps are silent. */
  sound: Span[][];
  /** The list's own, and those that resolving it found. */
  warnings: Notice[];
  faults: Notice[];
}

/** An event with its record times in frames. */
interface Placed {
  event: EdlEvent;
  start: number;
  end: number;
  clip?: Clip;
}

type Notices = Pick<Timeline, 'warnings' | 'faults'>;

const timecode = (label: string): Timecode => parseTimecode(label) as Timecode;
const about = (event: EdlEvent, message: string): Notice => ({
  line: event.line,
  message: `event ${event.number} ${message}`,
});
const isForeground = ({ event }: Placed): boolean => event.transition === 'key' || event.transition === 'keyOut';

function checkSourceLength({ event, start, end }: Placed, { framesPerSecond }: Timebase, notices: Notices): void {
  if (event.speed !== undefined || event.reel === BLACK_REEL) return;
  // Whether a source is drop frame is known only from the source.
  const lengths = [false, framesPerSecond % 30 === 0].map((dropFrame) => {
    const frames = (label: string): number => timecodeToFrames(timecode(label), { framesPerSecond, dropFrame });
    return wrapFrames(frames(event.sourceOut) - frames(event.sourceIn), { framesPerSecond, dropFrame });
  });
  if (lengths.includes(end - start)) return;
  notices.warnings.push(
    about(event, `has a source and a record of different lengths; the record's ${end - start} frames are used`),
  );
}

/** The events that have possible times. A programme that runs over midnight counts on past it. */
function placeEvents(edl: Edl, timebase: Timebase, notices: Notices): Placed[] {
  const day = framesPerDay(timebase);
  const placed: Placed[] = [];
  for (const event of edl.events) {
    const times = [event.recordIn, event.recordOut].map(timecode);
    if (times.some((time) => timecodeFault(time, timebase))) continue;
    const [start, out] = times.map((time) => timecodeToFrames(time, timebase));
    if (out < start && start - out < day / 2) {
      notices.faults.push(about(event, `ends at ${event.recordOut}, before it starts`));
    } else placed.push({ event, start, end: out < start ? out + day : out });
  }
  const first = placed[0]?.start ?? 0;
  for (const item of placed) {
    checkSourceLength(item, timebase, notices);
    if (first - item.start > day / 2) Object.assign(item, { start: item.start + day, end: item.end + day });
  }
  return placed;
}

function mixInto(item: Placed, previous: Placed | undefined, channel: Channel, notices: Notices): Mix | undefined {
  const { event, start, end } = item;
  const frames = event.transitionFrames ?? 0;
  if ((event.transition !== 'dissolve' && event.transition !== 'wipe') || !frames) return undefined;
  if (frames > end - start) {
    notices.warnings.push(about(event, `ends ${end - start} frames into its transition of ${frames}`));
  }
  const isWipe = event.transition === 'wipe' && channel === 'V';
  const wipe = isWipe ? wipeShape(event.wipeCode ?? 0) : undefined;
  if (isWipe && !wipe) {
    notices.warnings.push(
      about(event, `uses wipe ${event.wipeCode}, which is not known; it is rendered as a dissolve`),
    );
  }
  return { from: previous?.end === start ? previous.clip : undefined, frames, wipe };
}

/** Splits the last span, a key's background, where the foreground comes and goes. */
function addKey(spans: Span[], item: Placed, notices: Notices): void {
  const { event } = item;
  const background = spans.at(-1);
  if (
    !background ||
    background.mix ||
    item.start < background.start ||
    item.start >= background.end ||
    item.end > background.end
  ) {
    notices.faults.push(about(event, 'is a key, but no background (K B) lies under all of it'));
    return;
  }
  const { clip } = item;
  if (!clip) return;
  // Final Cut gives the foreground no length when it lasts as long as the background.
  const end = item.end > item.start ? item.end : background.end;
  const key: Key = { clip, fade: event.transition === 'key' ? 'in' : 'out', fadeFrames: event.transitionFrames ?? 0 };
  const parts = [
    { ...background, end: item.start },
    { ...background, start: item.start, end, key },
    { ...background, start: end },
  ];
  spans.splice(-1, 1, ...parts.filter((part) => part.end > part.start));
}

function resolveChannel(
  placed: Placed[],
  channel: Channel,
  label: (frame: number) => string,
  notices: Notices,
): Span[] {
  const spans: Span[] = [];
  let previous: Placed | undefined;
  let longest: Placed | undefined;
  // At one time, the outgoing line of a transition has no length and comes first; a key's foreground comes last.
  const rank = (item: Placed): number => (isForeground(item) ? 2 : Math.sign(item.end - item.start));
  const items = placed
    .filter(({ event }) => event.channels.includes(channel))
    .sort((a, b) => a.start - b.start || rank(a) - rank(b));
  for (const item of items) {
    const { event, end } = item;
    if (isForeground(item)) {
      if (channel === 'V') addKey(spans, item, notices);
      continue;
    }
    const start =
      item.start + (event.split && (event.split.delayed === 'video') === (channel === 'V') ? event.split.frames : 0);
    if (end > start) {
      const last = spans.at(-1);
      if (event.split && last && last.start < start && last.end > start) last.end = start;
      else if (longest && last && longest.end > start) {
        notices.faults.push(
          about(event, `starts at ${label(start)}, but event ${longest.event.number} runs until ${label(longest.end)}`),
        );
        continue;
      }
      spans.push({ start, end, clip: item.clip, mix: mixInto(item, previous, channel, notices) });
      longest = item;
    }
    previous = item;
  }
  return spans;
}

function withGapsFilled(spans: Span[], frames: number): Span[] {
  const filled: Span[] = [];
  for (const span of [...spans, { start: frames, end: frames }]) {
    const reached = filled.at(-1)?.end ?? 0;
    if (span.start > reached) filled.push({ start: reached, end: span.start });
    if (span.end > span.start) filled.push(span);
  }
  return filled;
}

/** Resolves a list into spans, and finds all its overlaps and impossible events. It never throws: see `faults`. */
export function resolveTimeline(edl: Edl): Timeline {
  const timebase = timebaseOf(edl.rate, edl.dropFrame);
  const notices: Notices = { warnings: [...edl.warnings], faults: [...edl.faults] };
  const absolute = placeEvents(edl, timebase, notices);
  const lasting = absolute.filter(({ event, start, end }) => end > start && event.channels.length);
  if (!lasting.length && !notices.faults.length) notices.faults.push({ line: 0, message: 'no event has any length' });
  const recordStart = lasting.reduce((least, { start }) => Math.min(least, start), lasting[0]?.start ?? 0);
  const frames = lasting.reduce((most, { end }) => Math.max(most, end - recordStart), 0);
  const placed = absolute.map(({ event, start, end }): Placed => {
    const anchor = start - recordStart;
    return {
      event,
      start: anchor,
      end: end - recordStart,
      clip: event.reel === BLACK_REEL ? undefined : { event, anchor },
    };
  });
  const resolve = (channel: Channel): Span[] =>
    resolveChannel(placed, channel, (frame) => framesToLabel(recordStart + frame, timebase), notices);
  const tracks = edl.events.reduce(
    (most, { channels }) => Math.max(most, ...channels.map((channel) => Number(channel.slice(1)))),
    0,
  );
  const video = withGapsFilled(resolve('V'), frames);
  const sound = Array.from({ length: tracks }, (_, n) => resolve(`A${n + 1}`));
  return { rate: edl.rate, dropFrame: edl.dropFrame, recordStart, frames, video, sound, ...notices };
}
