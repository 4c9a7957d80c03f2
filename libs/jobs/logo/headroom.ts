// The room that the source leaves in the decoder's buffer.
import type { VideoTrack } from '#container';
import { leastFullness, type Removal, VbvBudget } from '#pipeline/budget';
import { TICKS_PER_SECOND } from '#support';
import { bitsPerField, BufferModel, channelOf, maxFullnessBits } from '#video';
import type { VbvHeadroom } from './model.js';

/** A fullness is known only to a tick of vbv_delay, so the buffer is not used to its last bit. */
const MARGIN_TICKS = 3;
const UNLIMITED: VbvHeadroom = { slackBits: 2 ** 30, creditBits: 0, spareBits: 2 ** 30, stuffingBits: 0 };

/** Encoders that are given no rate write a buffer size that means nothing. */
export function ignoresItsBuffer({ constantRate, frames, sequences }: VideoTrack): boolean {
  return (
    !constantRate &&
    frames.some(
      (frame) => !frame.secondFieldOffset && 8 * frame.sizeBytes > sequences[frame.sequence].format.vbvBufferBits,
    )
  );
}

/** Passes one of the source's pictures through the buffer. */
function headroomOf(buffer: BufferModel, removal: Removal, stuffingBytes: number): VbvHeadroom {
  const { channel, fullnessBits } = buffer;
  const marginBits = channel.constantRate ? Math.ceil((MARGIN_TICKS * channel.bitRate) / TICKS_PER_SECOND) : 0;
  const bits = Math.min(removal.bits, fullnessBits);
  buffer.remove(bits, removal.fields);
  return {
    slackBits: Math.max(0, Math.floor(fullnessBits - bits - marginBits)),
    creditBits: Math.max(0, Math.floor(maxFullnessBits(channel) - buffer.fullnessBits - marginBits)),
    spareBits: Math.max(
      0,
      Math.floor(fullnessBits - bits + removal.fields * bitsPerField(channel) - buffer.fullnessBits),
    ),
    stuffingBits: 8 * stuffingBytes,
  };
}

/** For each frame in coded order, the headroom at each of its pictures. */
export function measureHeadroom(video: VideoTrack): VbvHeadroom[][] {
  const { frames, format, sequences, constantRate } = video;
  const isUnlimited = ignoresItsBuffer(video);
  const budget = new VbvBudget(channelOf(format, constantRate), format.lowDelay);
  const channels = sequences.map((sequence) => channelOf(sequence.format, constantRate));
  return frames.map((frame) => {
    const buffer = new BufferModel(channels[frame.sequence], frame.bufferBits);
    return budget
      .next(frame, 8 * frame.sizeBytes)
      .map((removal, n, { length }) =>
        isUnlimited ? UNLIMITED : headroomOf(buffer, removal, n === length - 1 ? frame.stuffingBytes : 0),
      );
  });
}

/**
 * For each picture, the most debt after it with which all the later ones arrive in time, and that comes down to
 * `endBits` by the last. `paidBits` gives what is paid off between one picture and the next.
 */
export function mostDebts(
  headrooms: readonly VbvHeadroom[],
  paidBits: (n: number) => number,
  endBits: number,
): number[] {
  // A debt is a fullness below the source's.
  const demands = headrooms.map(({ slackBits }, n) => ({ leastBits: -slackBits, netBits: paidBits(n) }));
  return leastFullness(demands, -endBits).map((bits) => 0 - bits);
}

/** As `mostDebts`, if every later picture lives on its own bits. */
export function debtCeilings(headrooms: readonly VbvHeadroom[], endBits: number): number[] {
  return mostDebts(headrooms, (n) => headrooms[n].spareBits + (headrooms[n + 1]?.stuffingBits ?? 0), endBits);
}
