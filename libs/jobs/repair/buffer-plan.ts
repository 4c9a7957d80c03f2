// How much room a repair has in the decoder's buffer, given that the undamaged frames keep their sizes. Reads no media.
import { type FrameEntry, levelLimits, statesRate, type VideoFormat, type VideoTrack } from '#container';
import { BIT_RATE_UNIT, bitsPerField, BUFFER_SIZE_UNIT, type Channel, maxFullnessBits, RemovalClock } from '#video';

export interface BufferPlan {
  channel: Channel;
  /** Set where the frames do not fit the rate or the buffer that the stream declares, or a header's are damaged. */
  isRestated: boolean;
  /** The least level before each coded frame at which all the frames from it on still fit; then 0. */
  leastFullnessBits: Float64Array;
}

/** What a macroblock takes at the coarsest scale, with something to spare. */
const LEAST_MACROBLOCK_BITS = { I: 64, P: 8, B: 8 };
/** For the headers that a repair may add to a frame. */
const HEADER_BITS = 2048;
const RATE_STEP = 1.02;

function leastBits({ type, sizeBytes, stuffingBytes, losses }: FrameEntry, macroblocks: number): number {
  const bits = 8 * (sizeBytes - stuffingBytes);
  return losses ? Math.max(bits, macroblocks * LEAST_MACROBLOCK_BITS[type] + HEADER_BITS) : bits;
}

function leastLevels(channel: Channel, sizesBits: readonly number[], fields: readonly number[]): Float64Array {
  const levels = new Float64Array(sizesBits.length + 1);
  for (let n = sizesBits.length - 1; n >= 0; n--)
    levels[n] = sizesBits[n] + Math.max(0, levels[n + 1] - fields[n] * bitsPerField(channel));
  return levels;
}

const largest = (values: ArrayLike<number>): number =>
  Array.from(values).reduce((most, value) => Math.max(most, value), 0);

/** A header that breaks its level, among others that keep to theirs, is damaged. */
function believed(formats: VideoFormat[]): VideoFormat[] {
  const legal = formats.filter(
    (one) => one.bitRate <= levelLimits(one).bitRate && one.vbvBufferBits <= levelLimits(one).vbvBufferBits,
  );
  return legal.length ? legal : formats;
}

/** `macroblocks` is how many a frame has. */
export function planBuffer({ frames, format, sequences, constantRate }: VideoTrack, macroblocks: number): BufferPlan {
  const clock = new RemovalClock(format.lowDelay);
  const fields = frames.map((frame) => clock.fieldsAfter(frame.type, frame.fields));
  const sizesBits = frames.map((frame) => leastBits(frame, macroblocks));
  const formats = sequences.map((sequence) => sequence.format);
  const declared = believed(formats);
  const [bitRate, vbvBufferBits] = (['bitRate', 'vbvBufferBits'] as const).map((key) =>
    largest(declared.map((one) => one[key])),
  );
  const holdingAll = Math.ceil(largest(sizesBits) / BUFFER_SIZE_UNIT) * BUFFER_SIZE_UNIT;
  const channel = {
    bitRate: Math.max(bitRate, BIT_RATE_UNIT),
    vbvBufferBits: Math.max(vbvBufferBits, holdingAll),
    frameRate: format.frameRate,
    constantRate: constantRate && declared.every((one) => one.bitRate === bitRate),
  };
  for (;;) {
    const leastFullnessBits = leastLevels(channel, sizesBits, fields);
    if (largest(leastFullnessBits) <= maxFullnessBits(channel)) {
      const isRaised = channel.bitRate !== bitRate || channel.vbvBufferBits !== vbvBufferBits;
      return {
        channel,
        leastFullnessBits,
        isRestated: (isRaised && declared.some(statesRate)) || declared.length < formats.length,
      };
    }
    if (channel.constantRate) channel.constantRate = false;
    else channel.bitRate = Math.ceil((channel.bitRate * RATE_STEP) / BIT_RATE_UNIT) * BIT_RATE_UNIT;
  }
}
