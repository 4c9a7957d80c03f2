import type { Rational } from '#support';
import {
  framesToTimecode,
  packGopTimeCode,
  type Timebase,
  timebaseOf,
  timecodeFault,
  timecodeToFrames,
  unpackGopTimeCode,
} from '#timecode';
import type { PictureHeaders } from '#video';

/** The time_code of each frame in display order: the source's, counted on from its last GOP header. */
export class GopClock {
  private timebase: Timebase;

  constructor(
    private readonly frameRate: Rational,
    private label = 0,
  ) {
    this.timebase = timebaseOf(frameRate);
  }

  /** Takes the time of a picture that will be shown after `framesBefore` more frames, if it has a GOP header. */
  follow({ group, picture }: PictureHeaders, framesBefore: number): void {
    if (!group) return;
    const timecode = unpackGopTimeCode(group.timeCode);
    const { denominator, numerator } = this.frameRate;
    const timebase = timebaseOf(this.frameRate, timecode.dropFrame && denominator === 1001 && numerator % 30000 === 0);
    if (timecodeFault(timecode, timebase)) return;
    this.timebase = timebase;
    this.label = timecodeToFrames(timecode, timebase) + picture.temporalReference - framesBefore;
  }

  /** That of a frame that is shown for this many field periods. */
  next(fields = 2): number {
    const label = Math.max(Math.floor(this.label), 0);
    this.label += fields / 2;
    return packGopTimeCode(framesToTimecode(label, this.timebase));
  }
}
