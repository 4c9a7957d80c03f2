// Whether a source can go out as it is.
import type { VideoTrack } from '#container';
import { bitsPerField, BufferModel, maxFullnessBits, RemovalClock, type SequenceHeader } from '#video';
import { fieldsOf } from './variable-rate.js';
import type { Target } from './target.js';

/** How far above its rate a copy may come out, for starting with a fuller buffer than it ends with. */
const RATE_TOLERANCE = 0.005;

function sameCoding(a: SequenceHeader, b: SequenceHeader): boolean {
  return a.width === b.width && a.height === b.height && a.chroma === b.chroma && a.mpeg1 === b.mpeg1;
}

function longestGop({ frames }: VideoTrack): number {
  let [longest, length] = [0, 0];
  for (const { type } of frames) longest = Math.max(longest, (length = type === 'I' ? 1 : length + 1));
  return longest;
}

/** Whether the source's frames, without their stuffing, are undamaged and fit the target's format, buffer and rate. */
export function fitsAsItIs(video: VideoTrack, source: SequenceHeader, target: Target): boolean {
  const { channel, sequence, gopLength = Infinity } = target;
  if (!sameCoding(source, sequence) || source.aspectRatioInformation !== sequence.aspectRatioInformation) return false;
  if (longestGop(video) > gopLength) return false;
  const buffer = new BufferModel(channel, maxFullnessBits(channel));
  const clock = new RemovalClock(source.lowDelay);
  let spentBits = 0;
  const passes = (bytes: number, fields: number): boolean => {
    const bits = 8 * (bytes + buffer.stuffingBytes(8 * bytes, fields));
    spentBits += bits;
    return !buffer.remove(bits, fields);
  };
  for (const { type, fields, sizeBytes, stuffingBytes, secondFieldOffset, losses } of video.frames) {
    // One byte more, as a slice's last code may end in a byte of zeros.
    const lastBytes = sizeBytes - stuffingBytes + 1 - secondFieldOffset;
    const period = clock.fieldsAfter(type, fields);
    const fits = secondFieldOffset
      ? passes(secondFieldOffset, 1) && passes(lastBytes, period - 1)
      : passes(lastBytes, period);
    if (losses || !fits) return false;
  }
  return (
    spentBits <=
    (1 + RATE_TOLERANCE) * fieldsOf(video.frames) * bitsPerField({ ...channel, bitRate: target.averageBitRate })
  );
}
