import type { Rational } from '#support';
import { FRAME_RATES, framesPerDay, framesToLabel, standardFrameRate, timebaseOf } from '#timecode';
import {
  BLACK_REEL,
  type Channel,
  type Edl,
  type EdlEvent,
  MAX_EVENTS,
  MAX_SOUND_TRACKS,
  MAX_SPEED,
  type Notice,
} from './edl.js';
import { cropPieces, overlayPieces, type Piece, shiftPieces } from './otio-pieces.js';
import { excerpt, tidy } from './text.js';

type Node = Record<string, unknown>;
interface Range {
  start: number;
  frames: number;
}
/** An item on its own clock: all that it could show, and the range of that which its parent uses. */
interface Flattened extends Range {
  pieces: Piece[];
}

const MAX_NESTING = 32;
/** A clip's media is taken to run this far either way, for transitions; the conformer checks the real media. */
const HANDLE_FRAMES = 2 ** 26;

class OtioFault extends Error {}

const node = (value: unknown): Node => (typeof value === 'object' && value !== null ? (value as Node) : {});
const list = (value: unknown): Node[] => (Array.isArray(value) ? value.map(node) : []);
const words = (value: unknown): string => (typeof value === 'string' ? tidy(value) : '');
const schema = (item: Node): string => words(item.OTIO_SCHEMA).split('.')[0];
const called = (item: Node): string => `${schema(item).toLowerCase() || 'item'} ${excerpt(words(item.name))}`;

function fileOf(url: string): string | undefined {
  try {
    return (
      (/^[a-z]+:\/\//i.test(url) ? decodeURIComponent(url.replace(/^file:\/\/(localhost)?/i, '')) : url) || undefined
    );
  } catch {
    return url;
  }
}

class OtioReader {
  readonly warnings: Notice[] = [];
  private items = 0;

  constructor(private readonly rate: Rational) {}

  frames(time: unknown, owner: Node): number {
    const { value, rate } = node(time);
    if (typeof value !== 'number' || typeof rate !== 'number' || !(rate > 0)) {
      throw new OtioFault(`${called(owner)} has a time with no value or rate`);
    }
    const own = standardFrameRate(rate) ?? { numerator: rate, denominator: 1 };
    // 24 and 23.976 label their frames alike, so a count at one is the same count at the other.
    const alike = timebaseOf(own).framesPerSecond === timebaseOf(this.rate).framesPerSecond;
    const frames = Math.round(
      alike ? value : (value * own.denominator * this.rate.numerator) / (own.numerator * this.rate.denominator),
    );
    if (!(Math.abs(frames) <= framesPerDay(timebaseOf(this.rate)))) {
      throw new OtioFault(`${called(owner)} has a time of over 24 hours`);
    }
    return frames;
  }

  flatten(item: Node, depth: number): Flattened {
    if (depth > MAX_NESTING) throw new OtioFault(`items may nest ${MAX_NESTING} deep at most`);
    if (++this.items > MAX_EVENTS) throw new OtioFault(`a list may hold ${MAX_EVENTS} events at most`);
    const range = this.range(item.source_range, item);
    const whole = this.content(item, range, depth);
    const { start, frames } = range ?? whole;
    if (item.enabled === false) return { start, frames, pieces: [] };
    const speed = this.speedOf(item);
    if (schema(item) === 'Clip') {
      const pieces = whole.pieces.map((piece) => ({
        ...piece,
        speed,
        sourceStart: start + (piece.start - start) * speed,
      }));
      return { start, frames, pieces };
    }
    if (speed !== 1) this.warn(`the speed of ${called(item)} is not rendered`);
    return { start, frames, pieces: whole.pieces };
  }

  /** An item's pieces, trimmed to its range, from time zero. */
  placed(item: Node, depth: number): Flattened {
    const { start, frames, pieces } = this.flatten(item, depth);
    // The CMX adapter keeps the record start as a negative start of the track.
    const end = start < 0 ? frames : start + frames;
    return { start: 0, frames: end - start, pieces: shiftPieces(cropPieces(pieces, start, end), -start) };
  }

  private range(value: unknown, owner: Node): Range | undefined {
    if (value === null || value === undefined) return undefined;
    const range = {
      start: this.frames(node(value).start_time, owner),
      frames: this.frames(node(value).duration, owner),
    };
    if (range.frames < 0) throw new OtioFault(`${called(owner)} has a negative duration`);
    return range;
  }

  private content(item: Node, range: Range | undefined, depth: number): Flattened {
    const kind = schema(item);
    if (kind === 'Clip') return this.clip(item, range);
    if (kind === 'Track' || kind === 'Sequence') return this.track(list(item.children), depth);
    if (kind === 'Stack') {
      const layers = list(item.children).map((child) => this.placed(child, depth + 1));
      const frames = layers.reduce((longest, layer) => Math.max(longest, layer.frames), 0);
      return {
        start: 0,
        frames,
        pieces: layers.reduce<Piece[]>((lower, layer) => overlayPieces(lower, layer.pieces), []),
      };
    }
    if (kind !== 'Gap' && kind !== 'Filler') this.warn(`${called(item)} is not rendered`);
    return { start: 0, frames: 0, pieces: [] };
  }

  private clip(item: Node, range: Range | undefined): Flattened {
    const media = node(
      item.media_reference ?? node(item.media_references)[words(item.active_media_reference_key) || 'DEFAULT_MEDIA'],
    );
    const available = this.range(media.available_range, item);
    const used = range ?? available;
    if (!used) throw new OtioFault(`${called(item)} has neither a source range nor an available range`);
    const generated = schema(media) === 'GeneratorReference';
    if (generated && !/black/i.test(words(media.generator_kind))) {
      this.warn(`the generator of ${called(item)} is rendered as black`);
    }
    const reel = generated ? BLACK_REEL : words(node(node(item.metadata).cmx_3600).reel) || undefined;
    const clip = { name: words(item.name), reel, file: fileOf(words(media.target_url)), mediaStart: available?.start };
    return {
      ...used,
      pieces: [{ start: -HANDLE_FRAMES, end: HANDLE_FRAMES, clip, sourceStart: -HANDLE_FRAMES, speed: 1 }],
    };
  }

  private track(children: Node[], depth: number): Flattened {
    const pieces: Piece[] = [];
    let time = 0;
    const offsets = (item: Node | undefined): [number, number] =>
      item && schema(item) === 'Transition'
        ? [this.frames(item.in_offset, item), this.frames(item.out_offset, item)]
        : [0, 0];
    children.forEach((child, n) => {
      if (schema(child) === 'Transition') {
        if (child.transition_type !== 'SMPTE_Dissolve') this.warn(`${called(child)} is rendered as a dissolve`);
        const [before] = offsets(child);
        if (n === children.length - 1 && before) {
          pieces.push({ start: time - before, end: time, sourceStart: 0, speed: 1, dissolveFrames: before });
        }
        return;
      }
      const { start, frames, pieces: whole } = this.flatten(child, depth + 1);
      const [early, late] = offsets(children[n - 1]);
      const lead = Math.min(early, time);
      const shown = shiftPieces(
        cropPieces(whole, start - lead, start + frames - offsets(children[n + 1])[0]),
        time - start,
      );
      if (lead + late > 0) {
        const end = Math.min(time + late, shown[0]?.start ?? Infinity);
        if (end > time - lead) shown.unshift({ start: time - lead, end, sourceStart: 0, speed: 1 });
        shown[0].dissolveFrames = lead + late;
      }
      for (const piece of shown) pieces.push(piece);
      time += frames;
    });
    return { start: 0, frames: time, pieces };
  }

  private speedOf(item: Node): number {
    let speed = 1;
    for (const effect of list(item.effects)) {
      if (schema(effect) === 'FreezeFrame') speed = 0;
      else if (schema(effect) === 'LinearTimeWarp' && typeof effect.time_scalar === 'number') {
        speed *= effect.time_scalar;
      } else {
        this.warn(
          `the effect ${excerpt(words(effect.effect_name) || schema(effect))} on ${called(item)} is not rendered`,
        );
      }
    }
    if (!(Math.abs(speed) <= MAX_SPEED)) {
      throw new OtioFault(`${called(item)} runs at over ${MAX_SPEED} times normal speed`);
    }
    return speed;
  }

  private warn(message: string): void {
    this.warnings.push({ line: 0, message });
  }
}

function eventOf(piece: Piece, channels: Channel[], recordStart: number, rate: Rational): Omit<EdlEvent, 'number'> {
  const label = (frames: number): string => framesToLabel(frames, timebaseOf(rate));
  const { clip, speed, dissolveFrames } = piece;
  const sourceIn = Math.round(piece.sourceStart);
  return {
    line: 0,
    reel: clip ? (clip.reel ?? 'AX') : BLACK_REEL,
    channels,
    ...(dissolveFrames ? { transition: 'dissolve', transitionFrames: dissolveFrames } : { transition: 'cut' }),
    sourceIn: label(sourceIn),
    sourceOut: label(sourceIn + piece.end - piece.start),
    recordIn: label(recordStart + piece.start),
    recordOut: label(recordStart + piece.end),
    ...(speed !== 1 && { speed }),
    ...(clip && {
      clipName: clip.name || undefined,
      sourceFile: clip.file,
      counted: { sourceIn, mediaStart: clip.mediaStart },
    }),
  };
}

function readTimeline(timeline: Node, edl: Edl): void {
  if (schema(timeline) !== 'Timeline') throw new OtioFault('this JSON is not an OpenTimelineIO timeline');
  const reader = new OtioReader(edl.rate);
  const stack = node(timeline.tracks);
  const isSound = (track: Node): boolean => track.kind === 'Audio';
  const tracks = list(stack.children);
  const sound = tracks.filter(isSound);
  if (2 * sound.length > MAX_SOUND_TRACKS) {
    throw new OtioFault(`a list may hold ${MAX_SOUND_TRACKS / 2} sound tracks at most`);
  }
  const recordStart = timeline.global_start_time ? reader.frames(timeline.global_start_time, timeline) : 0;
  const layers: [Channel[], Node[]][] = [[['V'], tracks.filter((track) => !isSound(track))]];
  sound.forEach((track, n) => layers.push([[`A${2 * n + 1}`, `A${2 * n + 2}`], [track]]));
  edl.title = words(timeline.name);
  const pieces = layers.flatMap(([channels, children]) =>
    reader.placed({ ...stack, children }, 0).pieces.map((piece) => ({ piece, channels })),
  );
  pieces.sort((a, b) => a.piece.start - b.piece.start);
  edl.events = pieces.map(({ piece, channels }, n) => ({
    number: String(n + 1).padStart(3, '0'),
    ...eventOf(piece, channels, recordStart, edl.rate),
  }));
  edl.warnings = reader.warnings;
}

/** Reads OpenTimelineIO JSON. Picture tracks are flattened, the top one showing; each sound track is a stereo pair. */
export function readOtio(text: string, givenRate: Rational | undefined): Edl {
  const rates = [...text.matchAll(/"rate"\s*:\s*([\d.]+)/g)].map((match) => standardFrameRate(Number(match[1])));
  const rate = givenRate ?? rates.find((found) => found) ?? FRAME_RATES['25'];
  const edl: Edl = { format: 'otio', title: '', rate, dropFrame: false, events: [], warnings: [], faults: [] };
  try {
    readTimeline(node(JSON.parse(text)), edl);
  } catch (error) {
    if (!(error instanceof OtioFault || error instanceof SyntaxError)) throw error;
    const position = /position (\d+)/.exec(error instanceof SyntaxError ? error.message : '');
    const line = position ? text.slice(0, Number(position[1])).split('\n').length : 0;
    const message = error instanceof SyntaxError ? `the JSON is broken: ${tidy(error.message)}` : error.message;
    edl.faults.push({ line, message });
  }
  return edl;
}
