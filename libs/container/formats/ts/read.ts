import { lastWhere } from '#support';
import type { ByteSource } from '../../io/source.js';
import type { PidSpan } from '../../model/media.js';
import type { Chunk, Mark, ReadSpan } from '../../payload/chunk.js';
import { CHUNK_BYTES, GATHERING_WORDS, MARK_WORDS, PIECE_FIELDS, workspace } from '../../payload/kernel.js';
import { readPesHeader } from '../../payload/pes.js';

export const PACKET_BYTES = 188;
export const SYNC_BYTE = 0x47;
export const NULL_PID = 0x1fff;
// In a packet's second byte, and in its fourth.
export const IN_ERROR = 0x80;
export const HAS_ADAPTATION = 0x20;
export const HAS_PAYLOAD = 0x10;
/** The kernel looks this many packets ahead to confirm sync. */
const LOOKAHEAD_PACKETS = 4;

// The words of the kernel's Gathering record.
const PAYLOAD_BYTES = 0;
const PIECE_COUNT = 1;
const MARK_COUNT = 2;
const SCRAMBLED_PACKETS = 3;
const CONTINUITY = 4;
const HEADER_SEEN = 5;
const RESUME_AT = 6;
const MARK_KINDS = ['pes', 'lost', 'flagged'] as const;
const MARK_HEADER_OFFSET = 12;

export interface TransportCarriage {
  packetBytes: number;
  pids: PidSpan[];
}

interface Stretch {
  pid: number;
  from: number;
  to: number;
}

/** Transport packets that lie in the workspace. Use them before reading anything else. */
export class PacketRun {
  constructor(
    /** The place in the file of the workspace's input. */
    readonly inputOffset: number,
    readonly count: number,
    readonly endOffset: number,
  ) {}

  offsetOf(n: number): number {
    const { words, packetList } = workspace();
    return this.inputOffset + words[(packetList >> 2) + n];
  }

  /** Where packet `n` starts in the workspace's bytes. */
  addressOf(n: number): number {
    const { words, packetList, input } = workspace();
    return input + words[(packetList >> 2) + n];
  }

  packet(n: number): Uint8Array {
    const address = this.addressOf(n);
    return workspace().bytes.subarray(address, address + PACKET_BYTES);
  }

  /** The stretches of this run over which a track keeps to one PID. */
  stretches(pids: readonly PidSpan[]): Stretch[] {
    const stretches: Stretch[] = [];
    const first = lastWhere(pids.length, (n) => pids[n].fromOffset <= this.inputOffset);
    for (let n = Math.max(0, first); pids[n]?.fromOffset < this.endOffset; n++) {
      const { pid, fromOffset } = pids[n];
      stretches.push({
        pid,
        from: this.countBefore(fromOffset),
        to: this.countBefore(pids[n + 1]?.fromOffset ?? Infinity),
      });
    }
    return stretches;
  }

  /** The places of a stretch's own packets. */
  select({ pid, from, to }: Stretch): number[] {
    const { kernel, input, packetList } = workspace();
    const places: number[] = [];
    const nextFrom = (n: number): number => kernel.exports.nextPacketOf(input, packetList, n, to, pid);
    for (let n = nextFrom(from); n < to; n = nextFrom(n + 1)) places.push(n);
    return places;
  }

  /** How many of the packets start before a place in the file. */
  private countBefore(offset: number): number {
    if (offset <= this.inputOffset) return 0;
    return offset >= this.endOffset ? this.count : lastWhere(this.count, (n) => this.offsetOf(n) < offset) + 1;
  }
}

export function pidAt(bytes: Uint8Array, address = 0): number {
  return ((bytes[address + 1] & 0x1f) << 8) | bytes[address + 2];
}

export const startsUnit = (packet: Uint8Array): boolean => (packet[1] & 0x40) !== 0;

/** A packet's payload; empty if it has none. */
export function payloadOf(packet: Uint8Array): Uint8Array {
  if (!(packet[3] & HAS_PAYLOAD)) return packet.subarray(PACKET_BYTES);
  return packet.subarray(packet[3] & HAS_ADAPTATION ? 5 + packet[4] : 4);
}

/** Reads a file's packets from `span.packetOffset` on, finding sync again wherever it is lost. */
export function* packetRuns(source: ByteSource, packetBytes: number, span: ReadSpan): Generator<PacketRun> {
  const { kernel, bytes, words, input, packetList } = workspace();
  let inStep = span.packetOffset > 0;
  for (let offset = span.packetOffset, isLast = false; !isLast;) {
    const expected = offset < span.endOffset ? span.endOffset - offset : Infinity;
    const wanted = Math.min(CHUNK_BYTES, expected + LOOKAHEAD_PACKETS * packetBytes);
    const length = source.readAt(bytes.subarray(input, input + wanted), offset);
    isLast = length < wanted;
    const count = kernel.exports.listPackets(input, length, packetBytes, inStep, isLast, packetList);
    const endOffset = offset + (isLast ? length : words[(packetList >> 2) + count]);
    inStep = words[(packetList >> 2) + count + 1] !== 0;
    yield new PacketRun(offset, count, endOffset);
    offset = endOffset;
  }
}

function readMarks(count: number): Mark[] {
  const { bytes, words, marks } = workspace();
  const list: Mark[] = [];
  for (let word = marks >> 2; list.length < count; word += MARK_WORDS) {
    const kind = MARK_KINDS[words[word]];
    const at = words[word + 1];
    if (kind === 'pes') list.push({ kind, at, header: readPesHeader(bytes, 4 * word + MARK_HEADER_OFFSET) });
    else list.push({ kind, at, lengthBytes: words[word + 2] });
  }
  return list;
}

/** Reads one track's PES payload. `watch` sees each run of packets first, and may add to the carriage's PIDs. */
export function* transportChunks(
  source: ByteSource,
  { packetBytes, pids }: TransportCarriage,
  span: ReadSpan,
  watch?: (run: PacketRun) => void,
): Generator<Chunk> {
  const { kernel, bytes, words, input, packetList, state, payload, pieces, marks } = workspace();
  const gathering = words.subarray(state >> 2, (state >> 2) + GATHERING_WORDS);
  const saved = new Int32Array(GATHERING_WORDS);
  saved[HEADER_SEEN] = -1;
  saved[RESUME_AT] = span.offset - span.packetOffset;
  let lastPid = -1;
  for (const run of packetRuns(source, packetBytes, span)) {
    watch?.(run);
    gathering.set(saved.fill(0, PAYLOAD_BYTES, CONTINUITY));
    for (const { pid, from, to } of run.stretches(pids)) {
      if (pid !== lastPid) gathering[CONTINUITY] = -1;
      lastPid = pid;
      kernel.exports.gatherPayload(state, input, run.inputOffset, packetList, from, to, pid, payload, pieces, marks);
    }
    saved.set(gathering);
    yield {
      data: bytes.subarray(payload, payload + saved[PAYLOAD_BYTES]),
      marks: readMarks(saved[MARK_COUNT]),
      pieces: new Float64Array(bytes.buffer, pieces, PIECE_FIELDS * saved[PIECE_COUNT]),
      endOffset: run.endOffset,
      scrambledPackets: saved[SCRAMBLED_PACKETS],
    };
  }
}
