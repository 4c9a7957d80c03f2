// When the logo is on the picture, and how strongly.
import type { FrameEntry, VideoMedia } from '#container';
import type { FieldGains } from '#picture';
import { InputError } from '#support';
import type { LogoSpec } from './options.js';

/** In frame periods. `to` is exclusive. */
export interface Showing {
  from: number;
  to: number;
  fade: number;
}

const digitsOf = (timecode: string): string => timecode.trim().split(/\D/).map(Number).join();

/** Takes a timecode or a frame number. The end of the clip counts as a place in it. */
function periodOf({ name, video }: VideoMedia, text: string): number {
  if (!/^\d+$/.test(text.trim())) {
    return digitsOf(text) === digitsOf(video.timecodeAt(video.length)) ? video.length : video.findTimecode(text);
  }
  if (Number(text) > video.length) {
    throw new InputError(`${name}: has no frame ${text}; it is ${video.length} frames long`);
  }
  return Number(text);
}

export function findShowing(media: VideoMedia, { from, to, fade = 0 }: LogoSpec): Showing {
  const { video } = media;
  const showing = {
    from: from === undefined ? 0 : periodOf(media, from),
    to: to === undefined ? video.length : periodOf(media, to),
    fade,
  };
  if (!video.displayed.some((frame) => gainsOf(showing, frame))) {
    throw new InputError(
      `${media.name}: there are no frames from ${video.timecodeAt(showing.from)} to ${video.timecodeAt(showing.to)}`,
    );
  }
  return showing;
}

/** Undefined for a frame without the logo. An interlaced frame's fields are half a period apart, and fade so. */
export function gainsOf({ from, to, fade }: Showing, frame: FrameEntry): FieldGains | undefined {
  const period = Math.ceil(frame.startField / 2);
  if (period < from || period >= to) return undefined;
  const gainAt = (time: number): number =>
    fade ? Math.min(1, (time - from + 1) / (fade + 1), (to - time) / (fade + 1)) : 1;
  const first = gainAt(period);
  const second = gainAt(frame.progressiveFrame ? period : period + 0.5);
  return frame.topFieldFirst ? [first, second] : [second, first];
}
