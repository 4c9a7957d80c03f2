// A stretch of one file, as an edit of one event.
import type { VideoMedia } from '#container';
import type { Clip, Timeline } from '#edl';
import {
  chooseProgramme,
  type Delivery,
  mediaReel,
  planConform,
  renderSegment,
  segmentsOf,
  writeEdit,
  type Written,
} from '#pipeline/edit';
import type { SegmentOutput } from '#pipeline/job';
import type { CodedSummary } from '#pipeline/join';
import { labelToFrames, timebaseOf } from '#timecode';

/**
 * Writes frame periods `from` up to `to`, which must lie in the video, with their own timecode and all their tracks.
 */
export function writeExcerpt(media: VideoMedia, from: number, to: number, delivery: Delivery): Promise<Written> {
  const { video } = media;
  const rate = video.format.frameRate;
  const { dropFrame } = video.timecode;
  const start = video.timecodeAt(from);
  const end = video.timecodeAt(to);
  const times = { sourceIn: start, sourceOut: end, recordIn: start, recordOut: end };
  const clip: Clip = {
    event: { line: 0, number: '001', reel: media.name, channels: ['V', 'A1'], transition: 'cut', ...times },
    anchor: 0,
  };
  const spans = [{ start: 0, end: to - from, clip }];
  const recordStart = labelToFrames(start, timebaseOf(rate, dropFrame));
  const timeline: Timeline = {
    rate,
    dropFrame,
    recordStart,
    frames: to - from,
    video: spans,
    sound: [spans],
    warnings: [],
    faults: [],
  };
  const reel = mediaReel(media);
  const placements = new Map([[clip, { reel, entry: from, step: 1 }]]);
  const edit = planConform(timeline, placements, chooseProgramme(reel, timeline, undefined, media.name));

  async function* outputs(): AsyncGenerator<SegmentOutput<CodedSummary>> {
    for (const segment of segmentsOf(edit)) {
      yield await renderSegment({ name: media.name, programme: edit.programme }, segment);
    }
  }
  return writeEdit(edit, outputs(), delivery);
}
