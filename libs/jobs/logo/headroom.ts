// The room that the source leaves in the decoder's buffer.
import { TICKS_PER_SECOND, type VideoTrack } from '#container';
import { bitsPerField, BufferModel, channelOf, maxFullnessBits, RemovalClock } from '#video';
import type { Room } from './types.js';

/** A level is known only to a tick of vbv_delay, so the buffer is not used to its last bit. */
const MARGIN_TICKS = 3;
const UNLIMITED: Room = { slackBits: 2 ** 30, creditBits: 0, spareBits: 2 ** 30, stuffingBits: 0 };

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
function roomOf(buffer: BufferModel, sizeBytes: number, stuffingBytes: number, fields: number): Room {
  const { channel, fullnessBits } = buffer;
  const marginBits = channel.constantRate ? Math.ceil((MARGIN_TICKS * channel.bitRate) / TICKS_PER_SECOND) : 0;
  const bits = Math.min(8 * sizeBytes, fullnessBits);
  buffer.remove(bits, fields);
  return {
    slackBits: Math.max(0, Math.floor(fullnessBits - bits - marginBits)),
    creditBits: Math.max(0, Math.floor(maxFullnessBits(channel) - buffer.fullnessBits - marginBits)),
    spareBits: Math.max(0, Math.floor(fullnessBits - bits + fields * bitsPerField(channel) - buffer.fullnessBits)),
    stuffingBits: 8 * stuffingBytes,
  };
}

/** For each frame in coded order, the room at each of its pictures. */
export function measureRooms(video: VideoTrack): Room[][] {
  const { frames, sequences, constantRate } = video;
  if (ignoresItsBuffer(video))
    return frames.map((frame) => (frame.secondFieldOffset ? [UNLIMITED, UNLIMITED] : [UNLIMITED]));
  const clock = new RemovalClock(video.format.lowDelay);
  const channels = sequences.map(({ format }) => channelOf(format, constantRate));
  return frames.map(({ sequence, bufferBits, type, fields, sizeBytes, stuffingBytes, secondFieldOffset }) => {
    const buffer = new BufferModel(channels[sequence], bufferBits);
    const after = clock.fieldsAfter(type, fields);
    if (!secondFieldOffset) return [roomOf(buffer, sizeBytes, stuffingBytes, after)];
    return [
      roomOf(buffer, secondFieldOffset, 0, 1),
      roomOf(buffer, sizeBytes - secondFieldOffset, stuffingBytes, after - 1),
    ];
  });
}

/**
 * For each picture, the most debt after it that is safe if every later one lives on its own bits, and that comes down
 * to `endBits` by the last.
 */
export function debtCeilings(rooms: readonly Room[], endBits: number): number[] {
  const ceilings: number[] = [];
  for (let n = rooms.length - 1, after = endBits; n >= 0; n--) {
    ceilings[n] = Math.min(rooms[n].slackBits, after + rooms[n].spareBits);
    after = ceilings[n] + rooms[n].stuffingBits;
  }
  return ceilings;
}
