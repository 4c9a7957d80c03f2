import { type EventToWrite, writeCmx } from '#edl';
import { FRAME_RATES, framesToLabel, labelToFrames, standardFrameRate, timebaseOf } from '#timecode';
import type { Asset } from '../../api/contract.js';

export type Video = NonNullable<Asset['video']>;

const MOST_SECONDS = 4;
/** Keeps the decoded programme to about 400 MB. */
const MOST_SAMPLES_A_REEL = 70e6;
const RECORD_START = '10:00:00:00';

/** No timecode counts at a rate such as 10 Hz, so a conform labels such a reel at the list's rate. */
function asLabelled(video: Video): Video {
  const perSecond = video.frameRate.numerator / video.frameRate.denominator;
  if (standardFrameRate(perSecond)) return video;
  return {
    ...video,
    frameRate: FRAME_RATES['25'],
    dropFrame: false,
    frames: Math.max(1, Math.floor((25 * video.frames) / perSecond)),
  };
}

/**
 * The start of a reel's longest run of unbroken timecode, as a count of frames, and how much of it the edit may use.
 */
function usableRun(video: Video): { start: number; frames: number } {
  const timebase = timebaseOf(video.frameRate, video.dropFrame);
  const starts = [{ frame: 0, timecode: video.startTimecode }, ...video.timecodeJumps];
  const runs = starts.map(({ frame, timecode }, n) => ({
    timecode,
    frames: (starts[n + 1]?.frame ?? video.frames) - frame,
  }));
  const { timecode, frames } = runs.reduce((longest, run) => (run.frames > longest.frames ? run : longest));
  const most = Math.min(
    MOST_SECONDS * timebase.framesPerSecond,
    Math.floor(MOST_SAMPLES_A_REEL / (video.width * video.height)),
  );
  return { start: labelToFrames(timecode, timebase), frames: Math.min(frames, most) };
}

/** A CMX 3600 list: a stretch of reel A, a dissolve to reel B, and a cut back to A. The two may be one clip. */
export function demoEdl(reels: { A: Video; B: Video }): string {
  const { frameRate: rate, dropFrame } = asLabelled(reels.A);
  const timebase = timebaseOf(rate, dropFrame);
  const runs = { A: usableRun(asLabelled(reels.A)), B: usableRun(asLabelled(reels.B)) };
  const events: EventToWrite[] = [];
  let record = labelToFrames(RECORD_START, timebase);

  /** `from` and `to` are shares of the reel's run. */
  function add(reel: 'A' | 'B', from: number, to: number, transitionFrames?: number): void {
    const { start, frames } = runs[reel];
    const first = start + Math.floor(from * frames);
    const end = start + Math.floor(to * frames);
    const counts = [first, end, record, record + end - first];
    record += end - first;
    const [sourceIn, sourceOut, recordIn, recordOut] = counts.map((count) => framesToLabel(count, timebase));
    const transition = transitionFrames ? 'dissolve' : 'cut';
    events.push({
      reel,
      channels: ['V', 'A1', 'A2'],
      transition,
      transitionFrames,
      sourceIn,
      sourceOut,
      recordIn,
      recordOut,
    });
  }

  const dissolveFrames = Math.floor(0.12 * runs.A.frames);
  if (dissolveFrames) {
    add('A', 0, 0.53);
    add('A', 0.53, 0.53);
    add('B', 0.25, 0.9, dissolveFrames);
  }
  add('A', dissolveFrames ? 0.68 : 0, 1);
  return writeCmx({ title: 'MOLECAST DEMO', rate, dropFrame, events });
}
