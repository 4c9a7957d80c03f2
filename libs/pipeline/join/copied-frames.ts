import { type FrameEntry, streamCodedFrames, type VideoTrack } from '#container';
import type { MacroblockCounts } from '#video';
import type { FrameToJoin } from './frame.js';
import { allCloned } from './joiner.js';

/**
 * A frame that stands where one of a track's did. A capture can start after its sequence header, so the first gets one.
 */
export function inPlaceOf(
  video: VideoTrack,
  source: FrameEntry,
  data: Uint8Array,
  counts: MacroblockCounts,
): FrameToJoin {
  const { type, fields, secondFieldOffset, display, closedGop } = source;
  const entry = source.coded === 0 ? entryAt(video, source, false) : undefined;
  return { data, type, fields, secondFieldOffset, display, counts, entry, closed: closedGop };
}

/** A track's frames from `first` up to `end` in coded order, as they stand, each with its entry in the index. */
export function* copiedFrames(video: VideoTrack, first: number, end: number): Generator<[FrameToJoin, FrameEntry]> {
  if (first >= end) return;
  const counts = allCloned(video.format);
  let coded = first;
  for (const { data } of streamCodedFrames(video.range(first, end))) {
    const source = video.frames[coded++];
    yield [inPlaceOf(video, source, data, counts), source];
  }
}

/** What lets decoding start at one of a track's frames. */
export function entryAt(video: VideoTrack, { sequence }: FrameEntry, startsGop: boolean): FrameToJoin['entry'] {
  return { sequenceHeader: video.sequences[sequence].header, startsGop };
}
