import type { Timecode } from './timecode.js';

const DROP_FRAME_FLAG = 1 << 24;
const MARKER_BIT = 1 << 12;

/** H.262 table 6-11: the 25-bit time_code of a group of pictures header. */
export function packGopTimeCode({ hours, minutes, seconds, frames, dropFrame }: Timecode): number {
  return (dropFrame ? DROP_FRAME_FLAG : 0) | (hours << 19) | (minutes << 13) | MARKER_BIT | (seconds << 6) | frames;
}

/** The fields as coded; real streams hold impossible ones, which `timecodeFault` finds. */
export function unpackGopTimeCode(timeCode: number): Timecode {
  return {
    hours: (timeCode >> 19) & 31,
    minutes: (timeCode >> 13) & 63,
    seconds: (timeCode >> 6) & 63,
    frames: timeCode & 63,
    dropFrame: (timeCode & DROP_FRAME_FLAG) !== 0,
  };
}
