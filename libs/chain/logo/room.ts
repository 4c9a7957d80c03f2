// The room that the source leaves in the decoder's buffer.
import type { VideoTrack } from '#container';
import { BufferModel, channelOf, fullLevelBits, RemovalClock } from '#video';
import type { Room } from './types.js';

/** A level is known only to a tick of vbv_delay, so the buffer is not used to its last bit. */
const MARGIN_TICKS = 3;
const TICKS_PER_SECOND = 90_000;
const UNLIMITED: Room = { slackBits: 2 ** 30, creditBits: 0, spareBits: 2 ** 30, stuffingBits: 0 };

/** Encoders that are given no rate write a buffer size that means nothing. */
export function ignoresItsBuffer({ constantRate, frames, sequences }: VideoTrack): boolean {
  return !constantRate && frames.some((frame) => !frame.secondFieldOffset && 8 * frame.sizeBytes > sequences[frame.sequence].format.vbvBufferBits);
}

/** For each frame in coded order, the room at each of its pictures. */
export function measureRooms(video: VideoTrack): Room[][] {
  const { frames, sequences, constantRate } = video;
  if (ignoresItsBuffer(video)) return frames.map((frame) => (frame.secondFieldOffset ? [UNLIMITED, UNLIMITED] : [UNLIMITED]));
  const clock = new RemovalClock(video.format.lowDelay);
  return frames.map((frame) => {
    const channel = channelOf(sequences[frame.sequence].format, constantRate);
    const marginBits = constantRate ? Math.ceil((MARGIN_TICKS * channel.bitRate) / TICKS_PER_SECOND) : 0;
    let levelBits = frame.bufferBits;
    const pass = (sizeBytes: number, stuffingBytes: number, fields: number): Room => {
      const slackBits = Math.max(0, Math.floor(levelBits - 8 * sizeBytes - marginBits));
      const unbounded = new BufferModel({ ...channel, constantRate: true }, levelBits);
      unbounded.remove(Math.min(8 * sizeBytes, levelBits), fields);
      const belowFull = fullLevelBits(channel) - unbounded.levelBits;
      levelBits = Math.min(unbounded.levelBits, channel.vbvBufferBits);
      return {
        slackBits, creditBits: Math.max(0, Math.floor(belowFull - marginBits)),
        spareBits: constantRate ? 0 : Math.max(0, Math.floor(-belowFull)), stuffingBits: 8 * stuffingBytes,
      };
    };
    const fields = clock.fieldsAfter(frame.type, frame.fields);
    if (!frame.secondFieldOffset) return [pass(frame.sizeBytes, frame.stuffingBytes, fields)];
    return [pass(frame.secondFieldOffset, 0, 1), pass(frame.sizeBytes - frame.secondFieldOffset, frame.stuffingBytes, fields - 1)];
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
