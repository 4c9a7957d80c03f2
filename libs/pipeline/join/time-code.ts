import type { VideoTrack } from '#container';
import { packGopTimeCode, parseTimecode } from '#timecode';

/** The time_code that a track's own timecode gives the frame at a place in display order. */
export function timeCodeIn(video: VideoTrack, display: number): number | undefined {
  const label = parseTimecode(video.timecodeAt(Math.ceil(video.displayed[display].startField / 2)));
  return label && packGopTimeCode(label);
}
