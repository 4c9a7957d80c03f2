// Program streams (H.222.0 2.5.3), MPEG-1 system streams, and files of bare PES packets.
import type { ByteSource } from '../../io/source.js';
import type { Chunk, Mark, ReadSpan } from '../../payload/chunk.js';
import { CHUNK_BYTES, workspace } from '../../payload/kernel.js';
import { isVideoStream, PES_PREFIX_BYTES, type PesHeader, readPesHeader } from '../../payload/pes.js';

export const PROGRAM_END = 0xb9;
export const PACK_START = 0xba;
export const SYSTEM_HEADER = 0xbb;
/** The substream number, a count of frames and a pointer to the first, as DVD puts them before AC-3. */
export const SUBSTREAM_HEADER_BYTES = 4;
export const FIRST_AC3_SUBSTREAM = 0x80;
export const AC3_SUBSTREAMS = 8;
const MPEG1_PACK_BYTES = 12;
export const MPEG2_PACK_BYTES = 14;
/** The longest packet, and then some, so that whatever starts before the last this many bytes of a chunk ends in it. */
const MARGIN_BYTES = 66 * 1024;
const START_CODE_PREFIX = Uint8Array.of(0, 0, 1);

/** A PES packet's payload, or a part of an unbounded one, in the workspace's input. */
export interface PesPart {
  header: PesHeader;
  packetOffset: number;
  /** False for the later parts of an unbounded packet. */
  isStart: boolean;
  /** Whether bytes that belong to no packet came before it. */
  afterGap: boolean;
  data: Uint8Array;
  offset: number;
}

/** Where the next start code of the system layer is, or `limit` if none starts before that. */
function nextSystemCode(text: Buffer, from: number, limit: number): number {
  let at = text.indexOf(START_CODE_PREFIX, from);
  while (at >= 0 && at < limit) {
    if (text[at + 3] >= PROGRAM_END) return at;
    at = text.indexOf(START_CODE_PREFIX, at + 3);
  }
  return Math.max(from, limit);
}

/** The size of the pack header, system header or end code at `at`; 0 for a PES packet. */
export function framingBytes(text: Buffer, at: number): number {
  const code = text[at + 3];
  if (code === PROGRAM_END) return 4;
  if (code === PACK_START) return text[at + 4] >> 6 === 1 ? MPEG2_PACK_BYTES + (text[at + 13] & 7) : MPEG1_PACK_BYTES;
  return code === SYSTEM_HEADER ? PES_PREFIX_BYTES + ((text[at + 4] << 8) | text[at + 5]) : 0;
}

/** Reads every stream's packets from a place on, a chunk's worth at a time. Use them before reading anything else. */
export function* pesRuns(source: ByteSource, from: number): Generator<{ parts: PesPart[]; endOffset: number }> {
  const { bytes, input } = workspace();
  let unbounded: PesPart | undefined;
  let afterGap = false;
  for (let offset = from, isLast = false; !isLast;) {
    const text = Buffer.from(bytes.buffer, input, source.readAt(bytes.subarray(input, input + CHUNK_BYTES), offset));
    isLast = text.length < CHUNK_BYTES;
    const limit = isLast ? text.length : text.length - MARGIN_BYTES;
    const parts: PesPart[] = [];
    let at = 0;
    while (at < limit) {
      const code = nextSystemCode(text, at, limit);
      if (unbounded) {
        const data = text.subarray(at, code);
        parts.push({ ...unbounded, isStart: false, afterGap: false, data, offset: offset + at });
      } else if (code > at) {
        // Video CD pads its sectors with zeros.
        afterGap ||= text.subarray(at, code).some((byte) => byte !== 0);
      }
      at = code;
      if (at >= limit) break;
      unbounded = undefined;
      const framing = framingBytes(text, at);
      if (framing) {
        at += framing;
        continue;
      }
      const header = readPesHeader(text, at);
      const start = at + (header.headerBytes || PES_PREFIX_BYTES);
      const end = start + (header.payloadBytes ?? 0);
      parts.push({
        header,
        packetOffset: offset + at,
        isStart: true,
        afterGap,
        data: text.subarray(start, end),
        offset: offset + start,
      });
      if (header.payloadBytes === undefined && isVideoStream(header.streamId)) unbounded = parts.at(-1);
      afterGap = false;
      at = end;
    }
    offset += Math.min(at, text.length);
    yield { parts, endOffset: offset };
  }
}

/** Reads one track's PES payload. `watch` sees the start of every packet of every stream. */
export function* programStreamChunks(
  source: ByteSource,
  { streamId, substreamId }: { streamId: number; substreamId?: number },
  span: ReadSpan,
  watch?: (part: PesPart) => void,
): Generator<Chunk> {
  const { bytes, payload } = workspace();
  for (const { parts, endOffset } of pesRuns(source, span.packetOffset)) {
    const marks: Mark[] = [];
    const pieces: number[] = [];
    let at = 0;
    for (const part of parts) {
      if (part.isStart) watch?.(part);
      if (part.afterGap) marks.push({ kind: 'lost', at, lengthBytes: 0 });
      if (part.header.streamId !== streamId || (substreamId !== undefined && part.data[0] !== substreamId)) continue;
      if (part.isStart) marks.push({ kind: 'pes', at, header: part.header });
      const skipped = Math.max(substreamId === undefined ? 0 : SUBSTREAM_HEADER_BYTES, span.offset - part.offset);
      if (skipped >= part.data.length) continue;
      pieces.push(at, part.offset + skipped, part.packetOffset);
      bytes.set(part.data.subarray(skipped), payload + at);
      at += part.data.length - skipped;
    }
    yield { data: bytes.subarray(payload, payload + at), marks, pieces, endOffset };
  }
}
