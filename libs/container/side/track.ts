import { TICKS_PER_SECOND } from '#support';
import type { AudioFormat, SideDescription, SideTrack, SideUnit } from '../model/media.js';
import type { Chunk, ReadSpan } from '../payload/chunk.js';
import { clockDifference } from '../payload/pes.js';
import type { Timeline } from '../video/timeline.js';
import { aes3Format, unpackAes3 } from './aes3.js';
import { ac3Header, type AudioFrame, AudioFramer, type HeaderParser, layer2Header } from './audio-frames.js';
import { audioBatches, type Batch, MAX_LEAD_TICKS, packetBatches } from './units.js';

/**
 * How far ahead of its pictures a unit may travel, and how far behind. The T-STD allows a second; subtitles often take
 * more.
 */
const SOUND_EARLY_TICKS = 1.25 * TICKS_PER_SECOND;
const DATA_EARLY_TICKS = 10 * TICKS_PER_SECOND;
const SOUND_LATE_TICKS = 20 * TICKS_PER_SECOND;
const DATA_LATE_TICKS = 2 * TICKS_PER_SECOND;
/** How much of a sound track is looked at for its first frame, and how much of the file. */
const FORMAT_SEARCH_BYTES = 64 * 1024;
const FILE_SEARCH_BYTES = 32 * 2 ** 20;
const FRAMES_TO_CONFIRM = 3;

const HEADER_PARSERS: Partial<Record<SideDescription['kind'], HeaderParser>> = { layer2: layer2Header, ac3: ac3Header };

export interface SideSource {
  /** Reads the track's bytes. */
  chunks: (span: ReadSpan) => Iterable<Chunk>;
  /** For a track whose units the container frames in a way of its own. */
  batches?: (span: ReadSpan) => Iterable<Batch>;
  timeline: Timeline;
  /** Where in the file the track is first known to be. */
  firstOffset?: number;
  /** For sound without stamps: when it starts. */
  startTicks?: number;
  /** Added to the stamps of sound. */
  shiftTicks?: number;
  warn?: (text: string) => void;
}

interface TimeSpan {
  fromTicks: number;
  toTicks: number;
}

const spanFrom = (offset: number): ReadSpan => ({ offset, packetOffset: offset, endOffset: Infinity });

/** A track's first frames; none if it is not in the coding that `parse` reads. */
function firstFrames({ chunks, firstOffset = 0 }: SideSource, parse: HeaderParser): AudioFrame[] {
  const framer = new AudioFramer(parse);
  let frames: AudioFrame[] = [];
  let seenBytes = 0;
  for (const chunk of chunks(spanFrom(firstOffset))) {
    frames = frames.concat(framer.push(chunk));
    seenBytes += chunk.data.length;
    const isEnough = frames.length >= FRAMES_TO_CONFIRM && frames.filter(({ pts }) => pts !== undefined).length > 1;
    if (isEnough || seenBytes > FORMAT_SEARCH_BYTES || chunk.endOffset > firstOffset + FILE_SEARCH_BYTES) break;
  }
  frames.push(...framer.finish());
  // Another coding's bytes can look like a frame or two by chance.
  return 4 * frames.reduce((sum, frame) => sum + frame.data.length, 0) < seenBytes ? [] : frames;
}

const formatOf = ({ sampleRate, channels, bitRate }: AudioFormat): AudioFormat => ({ sampleRate, channels, bitRate });

/**
 * For sound that is stamped by a clock of its own: what to add to its stamps to put it with the pictures that it
 * travels with.
 */
function foreignClockShift(frames: readonly AudioFrame[], timeline: Timeline): number {
  const shifts = frames.flatMap(({ pts, offset }) =>
    pts === undefined ? [] : clockDifference(timeline.clockAt(timeline.timeAtOffset(offset)) - pts),
  );
  return shifts.length > 1 && shifts.every((shift) => Math.abs(shift) > MAX_LEAD_TICKS) ? shifts[0] : 0;
}

function batchesFrom({ kind, audio }: SideDescription, source: SideSource, offset: number): Iterable<Batch> {
  const { timeline, startTicks, shiftTicks } = source;
  if (source.batches) return source.batches(spanFrom(offset));
  const chunks = source.chunks(spanFrom(offset));
  const parse = HEADER_PARSERS[kind];
  if (parse) return audioBatches(chunks, parse, timeline.hasVideo ? timeline : undefined, startTicks, shiftTicks);
  return kind === 'pcm' && audio
    ? unpacked(packetBatches(chunks, timeline), audio.channels)
    : packetBatches(chunks, timeline);
}

function* unpacked(batches: Iterable<Batch>, channels: number): Generator<Batch> {
  for (const { units, endOffset } of batches) {
    yield { units: units.flatMap((unit) => unpackAes3(unit, channels) ?? []), endOffset };
  }
}

function pcmFormat({ chunks, timeline, firstOffset = 0 }: SideSource): AudioFormat | undefined {
  for (const { units, endOffset } of packetBatches(chunks(spanFrom(firstOffset)), timeline)) {
    if (units.length > 0 || endOffset > firstOffset + FILE_SEARCH_BYTES) return units[0] && aes3Format(units[0].data);
  }
  return undefined;
}

function* readUnits(
  description: SideDescription,
  source: SideSource,
  span: TimeSpan,
  earlyTicks: number,
): Generator<SideUnit> {
  const { fromTicks, toTicks } = span;
  const isSound = description.audio !== undefined;
  const offset = source.timeline.seekOffset(fromTicks - earlyTicks);
  const lastOffset = source.timeline.offsetAtTime(toTicks + (isSound ? SOUND_LATE_TICKS : DATA_LATE_TICKS));
  let isFirst = true;
  for (const { units, endOffset } of batchesFrom(description, source, offset)) {
    for (const unit of units) {
      if (isFirst && isSound && offset > 0 && unit.timeTicks > fromTicks && earlyTicks < SOUND_LATE_TICKS) {
        // This multiplexer sends sound further ahead than it should.
        return yield* readUnits(description, source, span, 4 * earlyTicks);
      }
      isFirst = false;
      if (unit.timeTicks >= toTicks && isSound) return;
      const overlaps = unit.timeTicks >= fromTicks || unit.timeTicks + unit.durationTicks > fromTicks;
      if (overlaps && unit.timeTicks < toTicks) yield unit;
    }
    if (endOffset > lastOffset) return;
  }
}

/**
 * A track that reads itself lazily. One labelled Layer II, AC-3 or PCM that turns out not to be becomes plain `audio`.
 */
export function sideTrack(listed: SideDescription, found: SideSource): SideTrack {
  const parse = HEADER_PARSERS[listed.kind];
  const frames = parse ? firstFrames(found, parse) : [];
  const audio = listed.kind === 'pcm' ? pcmFormat(found) : frames[0] && formatOf(frames[0].header);
  const source = { ...found, shiftTicks: found.timeline.isStamped ? foreignClockShift(frames, found.timeline) : 0 };
  if (source.shiftTicks) {
    found.warn?.('is stamped by another clock than the pictures, so it is timed by its place in the multiplex');
  }
  const description: SideDescription =
    (parse || listed.kind === 'pcm') && !audio ? { ...listed, kind: 'audio' } : { ...listed, audio };
  return {
    ...description,
    units: (fromTicks = -Infinity, toTicks = Infinity) =>
      readUnits(description, source, { fromTicks, toTicks }, audio ? SOUND_EARLY_TICKS : DATA_EARLY_TICKS),
  };
}
