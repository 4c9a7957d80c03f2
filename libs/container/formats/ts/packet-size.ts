import { type ByteSource, readBytes } from '../../io/source.js';
import { DEEP_BYTES, HEAD_BYTES } from '../../model/recognition.js';
import { PACKET_BYTES, SYNC_BYTE } from './read.js';

const TRANSPORT_PACKET_SIZES = [188, 192, 204];

const PACKETS_TO_CONFIRM = 8;

/** 188, 192 or 204, if the bytes hold a run of transport packets. */
export function transportPacketBytes(head: Uint8Array): number | undefined {
  for (let at = head.indexOf(SYNC_BYTE); at >= 0; at = head.indexOf(SYNC_BYTE, at + 1)) {
    for (const size of TRANSPORT_PACKET_SIZES) {
      let count = 0;
      while (count < PACKETS_TO_CONFIRM && head[at + count * size] === SYNC_BYTE && head[at + count * size + 3] & 0x30)
        count++;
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
