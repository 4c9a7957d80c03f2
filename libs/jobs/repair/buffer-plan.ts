// How much room a repair has in the decoder's buffer, given that the undamaged frames keep their sizes. Reads no media.
import { type FrameEntry, levelLimits, statesRate, type VideoFormat, type VideoTrack } from '#container';
import { leastFullness, payloadBits, VbvBudget } from '#pipeline/budget';
import { BIT_RATE_UNIT, BUFFER_SIZE_UNIT, type Channel } from '#video';

export interface BufferPlan {
  channel: Channel;
  /** Set where the frames do not fit the rate or the buffer that the stream declares, or a header's are damaged. */
  isRestated: boolean;
  /** The least fullness before each coded frame at which all the frames from it on still fit; then 0. */
  leastFullnessBits: number[];
  /** What arrives between each coded frame's removal and the next's. */
  arrivingBits: number[];
}

/** What a macroblock takes at the coarsest scale, with something to spare. */
const LEAST_MACROBLOCK_BITS = { I: 64, P: 8, B: 8 };
/** For the headers that a repair may add to a frame. */
const HEADER_BITS = 2048;
const RATE_STEP = 1.02;

function leastBits(frame: FrameEntry, macroblocks: number): number {
  const concealedBits = frame.losses ? macroblocks * LEAST_MACROBLOCK_BITS[frame.type] + HEADER_BITS : 0;
  return Math.max(payloadBits(frame), concealedBits);
}

const largest = (values: readonly number[]): number => values.reduce((most, value) => Math.max(most, value), 0);

/** A header that breaks its level, among others that keep to theirs, is damaged. */
function believed(formats: VideoFormat[]): VideoFormat[] {
  const legal = formats.filter(
    (one) => one.bitRate <= levelLimits(one).bitRate && one.vbvBufferBits <= levelLimits(one).vbvBufferBits,
  );
  return legal.length ? legal : formats;
}

/** `macroblocks` is how many a frame has. */
export function planBuffer({ frames, format, sequences, constantRate }: VideoTrack, macroblocks: number): BufferPlan {
  const sizesBits = frames.map((frame) => leastBits(frame, macroblocks));
  const formats = sequences.map((sequence) => sequence.format);
  const declared = believed(formats);
  const bitRate = largest(declared.map((one) => one.bitRate));
  const vbvBufferBits = largest(declared.map((one) => one.vbvBufferBits));
  const holdingAll = Math.ceil(largest(sizesBits) / BUFFER_SIZE_UNIT) * BUFFER_SIZE_UNIT;
  const channel = {
    bitRate: Math.max(bitRate, BIT_RATE_UNIT),
    vbvBufferBits: Math.max(vbvBufferBits, holdingAll),
    frameRate: format.frameRate,
    constantRate: constantRate && declared.every((one) => one.bitRate === bitRate),
  };
  for (;;) {
    const budget = new VbvBudget(channel, format.lowDelay);
    // A mended field pair's bits may be shared out differently, so each frame is counted whole.
    const removals = frames.flatMap(({ type, fields }, n) =>
      budget.next({ type, fields, secondFieldOffset: 0 }, sizesBits[n]),
    );
    const leastFullnessBits = leastFullness(
      removals.map(({ bits, arrivingBits }) => ({ leastBits: bits, netBits: arrivingBits - bits })),
    );
    if (largest(leastFullnessBits) <= budget.maxFullnessBits) {
      const isRaised = channel.bitRate !== bitRate || channel.vbvBufferBits !== vbvBufferBits;
      const isRestated = (isRaised && declared.some(statesRate)) || declared.length < formats.length;
      return { channel, leastFullnessBits, arrivingBits: removals.map(({ arrivingBits }) => arrivingBits), isRestated };
    }
    if (channel.constantRate) channel.constantRate = false;
    else channel.bitRate = Math.ceil((channel.bitRate * RATE_STEP) / BIT_RATE_UNIT) * BIT_RATE_UNIT;
  }
}
