// Whether a source can go out as it is.
import type { VideoTrack } from '#container';
import { payloadBits, VbvBudget } from '#pipeline/budget';
import { bitsPerField, type SequenceHeader } from '#video';
import type { Target } from './target.js';
import { fieldsOf } from './variable-rate.js';

/** How far above its rate a copy may come out, for starting with a fuller buffer than it ends with. */
const RATE_TOLERANCE = 0.005;

function sameCoding(a: SequenceHeader, b: SequenceHeader): boolean {
  return a.width === b.width && a.height === b.height && a.chroma === b.chroma && a.mpeg1 === b.mpeg1;
}

function longestGop({ frames }: VideoTrack): number {
  let longest = 0;
  let length = 0;
  for (const { type } of frames) {
    length = type === 'I' ? 1 : length + 1;
    longest = Math.max(longest, length);
  }
  return longest;
}

/** Whether the source's frames, without their stuffing, are undamaged and fit the target's format, buffer and rate. */
export function fitsAsItIs(video: VideoTrack, source: SequenceHeader, target: Target): boolean {
  const { channel, sequence, gopLength = Infinity } = target;
  if (!sameCoding(source, sequence) || source.aspectRatioInformation !== sequence.aspectRatioInformation) return false;
  if (longestGop(video) > gopLength) return false;
  if (video.frames.some((frame) => frame.losses)) return false;
  const budget = new VbvBudget(channel, source.lowDelay);
  const spentBits = budget.spentBits(video.frames.flatMap((frame) => budget.next(frame, payloadBits(frame))));
  const fieldBits = bitsPerField({ ...channel, bitRate: target.averageBitRate });
  return spentBits <= (1 + RATE_TOLERANCE) * fieldsOf(video.frames) * fieldBits;
}
