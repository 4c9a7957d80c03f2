// Splits a transcode into segments, and gives their frames their types. Reads no media.
import type { CodedRange, FrameEntry, VideoTrack } from '#container';
import { chooseCuts, runsBetween } from '#pipeline/segment';
import type { PictureType } from '#video';

/** A run of frames in display order. It is coded as closed GOPs, so it needs nothing of its neighbours. */
export interface Segment {
  range: CodedRange;
  /** How many of the range's frames are shown before the segment's first, and how many are its own. */
  skip: number;
  count: number;
  /** A letter for each frame; absent where the recoder chooses. */
  types?: string;
  /** For a variable rate. */
  budgetBits?: number;
  /** For the last segment: how far below the joints' fullness it may leave the buffer. */
  drainBits?: number;
}

export type Span = readonly FrameEntry[];

/**
 * Each joint costs a P frame in place of a B frame, and pins the buffer's fullness; so segments are a few seconds long.
 */
const SEGMENT_FRAMES = 96;
/** A source with no I frame for this long is cut at a P frame. */
const LONGEST_SEGMENT_FRAMES = 1500;

export function isIntraOnly(video: VideoTrack): boolean {
  return video.frames.every((frame) => frame.type === 'I');
}

export function meanGopLength({ frames }: VideoTrack): number {
  return frames.length / Math.max(frames.filter(({ type }) => type === 'I').length, 1);
}

/** Runs that start at the source's I frames. With `gopLength`, an intra-only source's are whole GOPs of that length. */
export function splitIntoSpans(displayed: Span, gopLength = 1): Span[] {
  const least = Math.ceil(SEGMENT_FRAMES / gopLength) * gopLength;
  const leastFrames = { I: least, P: LONGEST_SEGMENT_FRAMES, B: Infinity };
  const candidates = displayed.map(({ type }, at) => ({ at, leastFrames: leastFrames[type] }));
  const whole = { first: 0, end: displayed.length };
  return runsBetween(chooseCuts(candidates, whole, least / 2), whole).map(({ first, end }) =>
    displayed.slice(first, end),
  );
}

/**
 * The source's types, so that its decisions serve, with I frames moved to make GOPs of up to `gopLength`. They stay
 * where they suit that length, and where the sequence header changes.
 */
export function regroup(span: Span, gopLength?: number): PictureType[] {
  const types = span.map(({ type }) => type);
  if (!gopLength) return types;
  const anchors = types.flatMap((type, n) => (type === 'B' && n < span.length - 1 ? [] : [n]));
  let gopStart = 0;
  let intra = anchors[0];
  types[intra] = 'I';
  anchors.slice(1).forEach((anchor, n) => {
    const nextIntra = anchors.slice(n + 2).find((later) => span[later].type === 'I');
    const suits =
      span[anchor].type === 'I' && (nextIntra ?? span.length) - intra > gopLength && 2 * (anchor - intra) > gopLength;
    const starts = suits || anchor + 1 - gopStart > gopLength || span[anchor].sequence !== span[intra].sequence;
    types[anchor] = starts ? 'I' : 'P';
    if (!starts) return;
    intra = anchor;
    gopStart = anchors[n] + 1;
  });
  return types;
}

export function segmentOf(video: VideoTrack, span: Span, types?: readonly PictureType[]): Segment {
  const first = span.reduce((least, { decodeFrom }) => Math.min(least, decodeFrom), Infinity);
  const end = span.reduce((most, { coded }) => Math.max(most, coded + 1), 0);
  const skip = video.frames.slice(first, end).filter(({ display }) => display < span[0].display).length;
  return { range: video.range(first, end), skip, count: span.length, types: types?.join('') };
}
