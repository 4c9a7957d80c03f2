import { type ByteSource, readBytes } from '../../io/source.js';
import { DEEP_BYTES, HEAD_BYTES } from '../../model/recognition.js';
import { HAS_ADAPTATION, HAS_PAYLOAD, PACKET_BYTES, SYNC_BYTE } from './read.js';

const TRANSPORT_PACKET_SIZES = [188, 192, 204];

const PACKETS_TO_CONFIRM = 8;

const isPacketAt = (bytes: Uint8Array, at: number): boolean =>
  bytes[at] === SYNC_BYTE && (bytes[at + 3] & (HAS_ADAPTATION | HAS_PAYLOAD)) !== 0;

/** 188, 192 or 204, if the bytes hold a run of transport packets. */
export function transportPacketBytes(head: Uint8Array): number | undefined {
  for (let at = head.indexOf(SYNC_BYTE); at >= 0; at = head.indexOf(SYNC_BYTE, at + 1)) {
    for (const size of TRANSPORT_PACKET_SIZES) {
      let count = 0;
      while (count < PACKETS_TO_CONFIRM && isPacketAt(head, at + count * size)) count++;
      const isWholeShortFile = at < 8 && count >= 2 && at + count * size >= head.length;
      // A flat picture's samples can all be 0x47.
      if ((count === PACKETS_TO_CONFIRM || isWholeShortFile) && head[at + size + 3] !== SYNC_BYTE) return size;
    }
  }
  return undefined;
}

export function packetBytesOf(source: ByteSource): number {
  const sizeWithin = (length: number): number | undefined => transportPacketBytes(readBytes(source, 0, length));
  return sizeWithin(HEAD_BYTES) ?? sizeWithin(DEEP_BYTES) ?? PACKET_BYTES;
}
