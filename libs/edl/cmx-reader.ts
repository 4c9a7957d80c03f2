import type { Rational } from '#support';
import {
  formatTimecode,
  FRAME_RATES,
  parseTimecode,
  type Timecode,
  timebaseOf,
  timecodeFault,
  timecodeToFrames,
} from '#timecode';
import { looksLikeEvent, orderChannels, parseEventLine, soundTrack, TIME } from './cmx-event.js';
import { BLACK_REEL, type Edl, type EdlEvent, MAX_EVENTS, MAX_SPEED, type Notice } from './edl.js';
import { excerpt, tidy } from './text.js';

const MAX_LINE_LENGTH = 2000;
const MAX_FAULTS = 1000;
const TIME_FIELDS = ['sourceIn', 'sourceOut', 'recordIn', 'recordOut'] as const;
const MOTION = new RegExp(String.raw`^M2 (.+?) ([-+]?) ?(\d+(?:[.,]\d+)?) (${TIME})`, 'i');
const SPLIT = new RegExp(String.raw`^SPLIT ?:? ?(AUDIO|VIDEO) DELAY ?=? ?(${TIME})`, 'i');
/** Notes of things that change the picture or the sound. */
const NOT_RENDERED: [RegExp, string][] = [
  [/^ASC[_ ](SOP|SAT|CDL|CC_XML)|^LUT\b/i, 'the colour correction'],
  [/^(A\d+ VOL|AUDIO LEVEL|AUDIO PAN)\b/i, 'the sound level'],
  [/^PATCH\b/i, 'the sound patch'],
  [/^EFFECTS? NAME(?! ?(IS|:) ?(CROSS DISSOLVE|CROSS ?FADE|CONSTANT (POWER|GAIN))\b)/i, 'the effect'],
  [/^((CLIP|VIDEO|AUDIO) FILTER|OPACITY|VIDEO LEVEL|REPOSITION|RESIZE|FLIP|FLOP|GPI|PEG)\b/i, 'the effect'],
  [/\bEFFECT AT\b|^(?!BLEND)\w+,? EFFECT\b/i, 'the effect'],
];

/** The frame rate of an event's source, where it is known. */
export type SourceRate = (event: EdlEvent) => Rational | undefined;

function timecode(label: string): Timecode {
  return parseTimecode(label) as Timecode;
}

/** The lowest rate that the labels allow. */
function guessRate(events: readonly EdlEvent[], dropFrame: boolean): Rational {
  const highest = events.reduce(
    (top, event) => Math.max(top, ...TIME_FIELDS.map((field) => timecode(event[field]).frames)),
    0,
  );
  if (highest >= 30) return FRAME_RATES[dropFrame || highest >= 50 ? '59.94' : '50'];
  return FRAME_RATES[dropFrame || highest >= 25 ? '29.97' : '25'];
}

/** M2 gives frames a second to one decimal, and editors differ on whether normal speed is 29.97 or 30. */
function speedOf(framesPerSecond: number, rate: Rational): number {
  const exact = (framesPerSecond * rate.denominator) / rate.numerator;
  const round = Math.round(exact * 4) / 4;
  return round !== 0 && Math.abs(exact - round) < 0.0025 ? round : framesPerSecond / timebaseOf(rate).framesPerSecond;
}

class CmxReader {
  private title = '';
  private dropFrame: boolean | undefined;
  private readonly events: EdlEvent[] = [];
  private readonly warnings: Notice[] = [];
  private readonly faults: Notice[] = [];
  private readonly longReels = new Map<string, string>();
  private readonly motions = new Map<EdlEvent, number>();
  private readonly splits = new Map<EdlEvent, RegExpExecArray>();
  /** The lines of the latest edit, which the notes that follow are about. */
  private edit: EdlEvent[] = [];
  private lastNamed: EdlEvent | undefined;
  private pendingSplit: RegExpExecArray | undefined;
  private line = 0;

  constructor(private readonly sourceRate?: SourceRate) {}

  read(text: string, givenRate: Rational | undefined): Edl {
    for (const raw of text.split(/\r*\n|[\r\u0085\u2028\u2029]/)) {
      this.line++;
      const isFull = this.events.length > MAX_EVENTS;
      if (isFull || this.faults.length >= MAX_FAULTS) {
        this.fault(isFull ? `a list may hold ${MAX_EVENTS} events at most` : 'too many faults to read on');
        break;
      }
      const line = tidy(raw);
      if (line.length > MAX_LINE_LENGTH) this.warn(`a line of over ${MAX_LINE_LENGTH} characters is cut short`);
      if (line) this.readLine(line.slice(0, MAX_LINE_LENGTH));
    }
    const flagged = (this.dropFrame ?? false) || this.events.some((event) => timecode(event.recordIn).dropFrame);
    const rate = givenRate ?? guessRate(this.events, flagged);
    const { dropFrame } = timebaseOf(rate, flagged);
    if (flagged && !dropFrame) {
      this.warnings.push({ line: 0, message: 'the list says drop frame, which this rate does not have' });
    }
    for (const event of this.events) this.finish(event, rate, dropFrame);
    return {
      format: 'cmx3600',
      title: this.title,
      rate,
      dropFrame,
      events: this.events,
      warnings: this.warnings,
      faults: this.faults,
    };
  }

  private readLine(text: string): void {
    const title = /^TITLE ?: ?(.*)/i.exec(text);
    const mode = /^FCM ?:? ?(NON)?[- _]?DROP/i.exec(text);
    const tracks = /^AUD((?: \d+)+)$/i.exec(text);
    const split = SPLIT.exec(text);
    const source = /^>>> ?SOURCE (\S+) (\S+)/i.exec(text);
    if (/^(\*|#|REM\b|COMMENT\b)/i.test(text)) this.readNote(text.replace(/^[*# ]+/, ''));
    else if (title) this.title ||= title[1];
    else if (mode) this.readFrameCodeMode(!mode[1]);
    else if (/^M2 /i.test(text)) this.readMotion(text);
    else if (tracks) this.readSoundTracks(tracks[1]);
    else if (split) this.pendingSplit = split;
    else if (source) this.readSourceTable(source[1], source[2]);
    else if (looksLikeEvent(text) || /^\d+[A-Z]? .*\d\d[:;.]\d\d/i.test(text)) this.readEvent(text);
    else if (!this.readNote(text)) this.warn(`${excerpt(text)} is not understood, and is passed over`);
  }

  /** The first mode is the record's. Later ones are the sources', whose own timecode says the same. */
  private readFrameCodeMode(dropFrame: boolean): void {
    if (!this.events.length) this.dropFrame ??= dropFrame;
  }

  private readEvent(text: string): void {
    const event = parseEventLine(text, this.line);
    if (typeof event === 'string') {
      this.edit = [];
      return this.fault(event);
    }
    const previous = this.edit.at(-1);
    const continues =
      previous?.number === event.number || (event.transition !== 'cut' && previous?.recordIn === previous?.recordOut);
    this.edit = continues && this.edit.length < 8 ? [...this.edit, event] : [event];
    this.events.push(event);
    if (this.pendingSplit) this.splits.set(event, this.pendingSplit);
    this.pendingSplit = undefined;
    this.lastNamed = undefined;
  }

  private readMotion(text: string): void {
    const match = MOTION.exec(text);
    if (!match) return this.fault(`${excerpt(text)} needs a reel, frames a second and a timecode`);
    const [, reel, sign, value, entry] = match;
    const candidates = this.edit.filter(
      (event) => event.reel.toUpperCase() === reel.toUpperCase() && !this.motions.has(event),
    );
    const startsThere = candidates.filter((event) => event.sourceIn.replace(/\D/g, '') === entry.replace(/\D/g, ''));
    const events = startsThere.length ? startsThere : candidates.slice(-1);
    if (!events.length && this.edit.length) this.fault(`M2 names reel ${reel}, which the event before it does not use`);
    for (const event of events) {
      this.motions.set(event, Number(sign + value.replace(',', '.')));
      if (!startsThere.length && sign === '-') event.speedEntry = entry;
    }
  }

  private readSoundTracks(numbers: string): void {
    const tracks = numbers
      .trim()
      .split(' ')
      .map((number) => soundTrack(Number(number)));
    if (!tracks.every((track) => track !== undefined)) {
      return this.fault(`AUD${numbers} names a track that cannot exist`);
    }
    for (const event of this.edit) event.channels = orderChannels([...event.channels, ...tracks]);
  }

  /** Avid writes the two names in either order; the longer is the full one. */
  private readSourceTable(first: string, second: string): void {
    const [short, long] = first.length <= second.length ? [first, second] : [second, first];
    this.longReels.set(short.toUpperCase(), long);
  }

  /** Gives whether the note was understood. */
  private readNote(text: string): boolean {
    const clip = /^(?:FROM |TO |KEY )?CLIP NAME ?: ?(.+)/i.exec(text);
    const file = /^(?:SOURCE FILE|(?:FROM|TO) (?:FILE|CLIP)) ?: ?(.+)/i.exec(text);
    const reel = /^FINAL CUT PRO REEL ?: ?(.+) REPLACED BY ?: ?(\S+)/i.exec(text);
    const incoming = this.edit.filter((event) => event.transition !== 'cut' && event.transition !== 'background');
    const outgoing = this.edit.filter((event) => !incoming.includes(event));
    if (clip) {
      const named = /^(TO|KEY)/i.test(text) || !outgoing.length ? incoming : outgoing;
      for (const event of named) this.nameClip(event, clip[1]);
    } else if (file) {
      let event = this.lastNamed ?? this.edit.at(-1);
      if (/^TO/i.test(text)) event = incoming[0];
      if (/^FROM/i.test(text)) event = this.edit[0];
      if (event) event.sourceFile = file[1];
    } else if (reel) {
      this.longReels.set(reel[2].toUpperCase(), reel[1]);
    } else {
      const what = NOT_RENDERED.find(([pattern]) => pattern.test(text))?.[1];
      if (what) this.warn(`${what} is not rendered: ${excerpt(text)}`);
      return what !== undefined || /^EFFECTS? NAME/i.test(text);
    }
    return true;
  }

  private nameClip(event: EdlEvent, name: string): void {
    event.clipName = name;
    this.lastNamed = event;
    // Premiere's generated black.
    if (/^AX$/i.test(event.reel) && /^Black Video$/i.test(name)) event.reel = BLACK_REEL;
  }

  /** What had to wait for the rate, or for the end of the list. */
  private finish(event: EdlEvent, rate: Rational, dropFrame: boolean): void {
    const fault = (message: string): number =>
      this.faults.push({ line: event.line, message: `event ${event.number} ${message}` });
    const longReel = this.longReels.get(event.reel.toUpperCase());
    if (longReel && longReel !== event.reel) event.longReel = longReel;
    const own = timebaseOf(this.sourceRate?.(event) ?? rate);
    const list = timebaseOf(rate);
    const sourceTimebase = own.framesPerSecond > list.framesPerSecond ? own : list;
    for (const field of [...TIME_FIELDS, 'speedEntry'] as const) {
      const label = event[field];
      if (label === undefined) continue;
      const isRecord = field.startsWith('record');
      const cause = timecodeFault(timecode(label), isRecord ? timebaseOf(rate, dropFrame) : sourceTimebase);
      if (cause) fault(`has the impossible timecode ${label}: ${cause}`);
      event[field] = formatTimecode(isRecord ? { ...timecode(label), dropFrame } : timecode(label));
    }
    const motion = this.motions.get(event);
    const speed = motion === undefined ? 1 : speedOf(motion, rate) || 0;
    if (Math.abs(speed) > MAX_SPEED) fault(`runs at over ${MAX_SPEED} times normal speed`);
    else if (speed !== 1) event.speed = speed;
    const split = this.splits.get(event);
    // Where the picture and the sound have a line each, their own times already hold the delay.
    if (split && event.channels.length > 1 && event.channels[0] === 'V') {
      event.split = {
        delayed: /^A/i.test(split[1]) ? 'audio' : 'video',
        frames: timecodeToFrames(timecode(split[2]), timebaseOf(rate)),
      };
    }
  }

  private warn(message: string): void {
    if (this.warnings.length < MAX_EVENTS) this.warnings.push({ line: this.line, message });
  }

  private fault(message: string): void {
    this.faults.push({ line: this.line, message });
  }
}

/** Reads CMX 3600 and its dialects. */
export function readCmx(text: string, rate: Rational | undefined, sourceRate?: SourceRate): Edl {
  return new CmxReader(sourceRate).read(text, rate);
}
