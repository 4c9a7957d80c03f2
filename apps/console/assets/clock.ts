import { framesToLabel, labelToFrames, type Timebase, timebaseOf, wrapFrames } from '#timecode';
import type { Video } from '../api/types.js';

/** From `frame` on, the labels count on from `count` frames after midnight. */
interface Stretch {
  frame: number;
  count: number;
}

/** The timecode labels of a run of frames. */
export class Clock {
  private readonly stretches: Stretch[];

  constructor(
    readonly timebase: Timebase,
    start: number,
    jumps: Stretch[] = [],
  ) {
    this.stretches = [{ frame: 0, count: start }, ...jumps];
  }

  static of(video: Pick<Video, 'frameRate' | 'dropFrame' | 'startTimecode' | 'timecodeJumps'>): Clock {
    const timebase = timebaseOf(video.frameRate, video.dropFrame);
    const jumps = video.timecodeJumps.map(({ frame, timecode }) => ({
      frame,
      count: labelToFrames(timecode, timebase),
    }));
    return new Clock(timebase, labelToFrames(video.startTimecode, timebase), jumps);
  }

  /** A frame's label, or the one `later` frames on from it were there no jump. */
  label(frame: number, later = 0): string {
    const stretch = this.stretches.findLast((candidate) => candidate.frame <= frame) ?? this.stretches[0];
    return framesToLabel(stretch.count + frame - stretch.frame + later, this.timebase);
  }

  length(frames: number): string {
    return framesToLabel(frames, this.timebase);
  }

  /** The first frame with a label; one that no frame has lies past the end. Throws a `TimecodeError`. */
  frame(label: string): number {
    const count = labelToFrames(label, this.timebase);
    const frames = this.stretches.map((stretch) => stretch.frame + wrapFrames(count - stretch.count, this.timebase));
    return frames.find((frame, n) => frame < (this.stretches[n + 1]?.frame ?? Infinity)) as number;
  }
}
