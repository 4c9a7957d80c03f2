// Writes an MPEG-2 program stream (H.222.0 2.5.3) as DVD lays one out: packs of 2048 bytes, each with one stream's
// packet.
import { type ByteSink, TICKS_PER_SECOND } from '#support';
import { FieldWriter } from '#video';
import { copyParts, sizeOf } from '../../io/parts.js';
import type { Lane, MultiplexLayout, MuxUnit, Packetiser } from '../../mux/packetiser.js';
import {
  isVideoStream,
  PES_PREFIX_BYTES,
  type PesFields,
  pesHeaderBytes,
  PRIVATE_STREAM_1,
  wrapClock,
  writePesHeader,
} from '../../payload/pes.js';
import {
  FIRST_AC3_SUBSTREAM,
  MPEG2_PACK_BYTES,
  PACK_START,
  PROGRAM_END,
  SUBSTREAM_HEADER_BYTES,
  SYSTEM_HEADER,
} from './read.js';

export const PACK_BYTES = 2048;
const OUTPUT_BYTES = 128 * PACK_BYTES;
const MUX_RATE_UNIT = 400;
/** DVD's rate, which is declared for all that it can carry. */
const DVD_MUX_RATE = 10_080_000;
const PACK_OVERHEAD = 1.02;
/** AC-3's highest. */
const MOST_SOUND_RATE = 640_000;
const PADDING_STREAM = 0xbe;
const PRIVATE_STREAM_2 = 0xbf;
/** In a system header, these stand for every stream of their kind. */
const ALL_SOUND_STREAMS = 0xb8;
const ALL_VIDEO_STREAMS = 0xb9;
/** The sizes of a DVD navigation pack's two packets, which an authoring tool fills in. */
const NAVIGATION_PACKET_BYTES = [986, 1024];
const SOUND_BUFFER_BYTES = 8192;
const PRIVATE_BUFFER_KILOBYTES: Record<number, number | undefined> = { [PRIVATE_STREAM_1]: 58, [PRIVATE_STREAM_2]: 2 };
const BUFFER_FIELD_BYTES = 3;
const SCR_PER_TICK = 300;
/** A picture starts in a packet only if its headers fit, so that the packet's stamps are for it. */
const LEAST_PICTURE_BYTES = 256;
const MAX_DELAY_TICKS = TICKS_PER_SECOND;
/** After its first frame, sound waits to fill a pack until it is this close to being due. */
const SOUND_MARGIN_TICKS = 0.01 * TICKS_PER_SECOND;

interface Unit extends Omit<MuxUnit, 'parts' | 'pes'> {
  pes: PesFields;
  data: Uint8Array;
}

interface Queue {
  units: Unit[];
  /** How much of the first unit has gone. */
  sentBytes: number;
  isStarted: boolean;
  substreamId?: number;
}

const decodeClock = ({ pes }: Unit): number => pes.dts ?? pes.pts ?? 0;

export class ProgramStreamPacketiser implements Packetiser {
  private readonly queues: Queue[];
  private readonly output = Buffer.alloc(OUTPUT_BYTES);
  private filled = 0;
  /** In units of 400 bit/s. */
  private readonly muxRate: number;
  private readonly systemHeader: Uint8Array;
  private clock = -Infinity;

  constructor(
    private readonly layout: MultiplexLayout,
    private readonly lanes: readonly Lane[],
    private readonly sink: ByteSink,
  ) {
    const { sideTracks, videoRate, format } = layout;
    let substreamId = FIRST_AC3_SUBSTREAM;
    const substreams = [undefined, ...sideTracks.map(({ kind }) => (kind === 'ac3' ? substreamId++ : undefined))];
    this.queues = substreams.map((id) => ({ units: [], sentBytes: 0, isStarted: false, substreamId: id }));
    // At worst, each frame leaves a pack nearly empty.
    const paddingRate = (8 * PACK_BYTES * format.frameRate.numerator) / format.frameRate.denominator;
    const needed = PACK_OVERHEAD * (videoRate + paddingRate + MOST_SOUND_RATE * sideTracks.length);
    this.muxRate = Math.min(2 ** 22 - 1, Math.ceil((layout.muxRate ?? Math.max(DVD_MUX_RATE, needed)) / MUX_RATE_UNIT));
    this.systemHeader = this.buildSystemHeader();
  }

  enqueue(lane: number, { pes, parts, isEntry, isFieldPair }: MuxUnit): void {
    if (!pes) return;
    const data = Buffer.allocUnsafe(sizeOf(parts));
    this.lanes[lane].queuedBytes += copyParts(parts, data);
    this.queues[lane].units.push({ pes, data, isEntry, isFieldPair });
  }

  send(fromClock: number, toClock: number): void {
    const { lanes, queues, layout } = this;
    const isFirst = this.clock === -Infinity;
    this.clock = Math.max(this.clock, fromClock);
    if (isFirst && !layout.navigationPacks) this.writeSystemPack();
    for (let n = 1; n < lanes.length; n++) {
      const { units } = queues[n];
      // Tools number streams as they meet them, so the video goes first.
      const isFirstWanted = (): boolean => queues[0].isStarted && !queues[n].isStarted;
      const isDue = (): boolean =>
        units.length > 0 && (isFirstWanted() || decodeClock(units[0]) < toClock + SOUND_MARGIN_TICKS);
      while (lanes[n].queuedBytes - lanes[n].sentBytes >= PACK_BYTES || isDue()) {
        lanes[n].sentBytes += this.writePack(queues[n]);
      }
    }
    // At a given rate, what does not fit has to wait.
    while (lanes[0].sentBytes < lanes[0].targetBytes && (!layout.muxRate || this.clock < toClock)) {
      if (layout.navigationPacks && queues[0].sentBytes === 0 && queues[0].units[0].isEntry) this.writeSystemPack();
      lanes[0].sentBytes += this.writePack(queues[0]);
    }
  }

  finish(): void {
    const end = this.filled + PACK_BYTES - 4;
    this.writeEmptyPacket(PADDING_STREAM, this.writePackHeader(), end);
    this.output.writeUInt32BE(0x100 | PROGRAM_END, end);
    this.sink.write(this.output.subarray(0, this.filled + PACK_BYTES));
  }

  /** P-STD_buffer_scale and P-STD_buffer_size. */
  private bufferField(streamId: number): number {
    const isVideo = streamId === ALL_VIDEO_STREAMS || isVideoStream(streamId);
    const kilobytes = isVideo
      ? (this.layout.videoBufferBytes + 2 * PACK_BYTES) / 1024
      : PRIVATE_BUFFER_KILOBYTES[streamId];
    return kilobytes ? 0x2000 | Math.min(0x1fff, Math.ceil(kilobytes)) : SOUND_BUFFER_BYTES / 128;
  }

  private buildSystemHeader(): Uint8Array {
    const streams = [ALL_VIDEO_STREAMS, ALL_SOUND_STREAMS, PRIVATE_STREAM_1, PRIVATE_STREAM_2];
    const writer = new FieldWriter()
      .startCode(SYSTEM_HEADER)
      .write(6 + 3 * streams.length, 16)
      .write(1, 1)
      .write(this.muxRate, 22)
      .write(1, 1);
    // audio_bound; neither fixed rate nor constrained; sound and video locked to the clock; a marker; video_bound;
    // reserved bits.
    writer.write(this.layout.sideTracks.length, 6).write(0, 2).write(0b111, 3).write(1, 5).write(0x7f, 8);
    for (const streamId of streams) writer.write(streamId, 8).write(0xc000 | this.bufferField(streamId), 16);
    return writer.finish();
  }

  /** Gives where it ends. */
  private writePackHeader(): number {
    const { output, filled } = this;
    const base = wrapClock(Math.floor(this.clock));
    const low = base % 2 ** 30;
    const extension = Math.floor((this.clock - Math.floor(this.clock)) * SCR_PER_TICK);
    output.writeUInt32BE(0x100 | PACK_START, filled);
    const high = Math.floor(base / 2 ** 30);
    output.writeUIntBE(0x440000 | (high << 19) | ((low >> 15) << 3) | ((low >> 13) & 3) | 4, filled + 4, 3);
    output.writeUIntBE(((low & 0x1fff) << 11) | 0x400 | (extension << 1) | 1, filled + 7, 3);
    output.writeUIntBE((this.muxRate << 2) | 3, filled + 10, 3);
    output[filled + 13] = 0xf8;
    return filled + MPEG2_PACK_BYTES;
  }

  private writeEmptyPacket(streamId: number, from: number, to: number): void {
    const start = writePesHeader(this.output, from, { streamId, aligned: false }, to - from - PES_PREFIX_BYTES);
    this.output.fill(streamId === PADDING_STREAM ? 0xff : 0, start, to);
  }

  private writeSystemPack(): void {
    let at = copyParts([this.systemHeader], this.output, this.writePackHeader());
    if (this.layout.navigationPacks) {
      for (const [substreamId, size] of NAVIGATION_PACKET_BYTES.entries()) {
        this.writeEmptyPacket(PRIVATE_STREAM_2, at, at + size);
        this.output[at + PES_PREFIX_BYTES] = substreamId;
        at += size;
      }
    } else {
      this.writeEmptyPacket(PADDING_STREAM, at, this.filled + PACK_BYTES);
    }
    this.endPack();
  }

  /** Whether a unit may start in a packet that has some of the one before it, and `roomBytes` to spare. */
  private mayFollow(before: Unit, unit: Unit, roomBytes: number): boolean {
    if (decodeClock(unit) > this.clock + MAX_DELAY_TICKS) return false;
    if (isVideoStream(unit.pes.streamId)) {
      return roomBytes >= LEAST_PICTURE_BYTES && !unit.isEntry && !before.isFieldPair;
    }
    return roomBytes > 0 && !unit.isEntry;
  }

  /**
   * Writes a queue's next pack, and gives how much of the stream it holds. The stamps are those of the first unit that
   * starts in it.
   */
  private writePack(queue: Queue): number {
    const { output } = this;
    const { units, substreamId } = queue;
    const { streamId } = units[0].pes;
    // 2.7.7: a stream's first packet states its buffer size.
    const extraBytes =
      (queue.isStarted ? 0 : BUFFER_FIELD_BYTES) + (substreamId === undefined ? 0 : SUBSTREAM_HEADER_BYTES);
    const roomWith = (pes: PesFields): number => PACK_BYTES - MPEG2_PACK_BYTES - pesHeaderBytes(pes) - extraBytes;
    const leftBytes = queue.sentBytes && units[0].data.length - queue.sentBytes;
    const first = leftBytes ? units[1] : units[0];
    const isStamped = first && (!leftBytes || this.mayFollow(units[0], first, roomWith(first.pes) - leftBytes));
    const fields: PesFields = isStamped ? { ...first.pes, aligned: !leftBytes } : { streamId, aligned: false };
    const parts: Uint8Array[] = [];
    let roomBytes = roomWith(fields);
    for (let goesOn = true; goesOn;) {
      const unit = units[0];
      const part = unit.data.subarray(queue.sentBytes, queue.sentBytes + roomBytes);
      parts.push(part);
      roomBytes -= part.length;
      queue.sentBytes = (queue.sentBytes + part.length) % unit.data.length;
      if (queue.sentBytes === 0) units.shift();
      goesOn = isStamped && queue.sentBytes === 0 && units.length > 0 && this.mayFollow(unit, units[0], roomBytes);
    }
    const sentBytes = sizeOf(parts);
    if (substreamId !== undefined) {
      const pointer = isStamped ? leftBytes + 1 : 0;
      parts.unshift(Uint8Array.of(substreamId, parts.length - Number(leftBytes > 0), pointer >> 8, pointer));
    }
    const plainBytes = pesHeaderBytes(fields);
    // What is too little for a padding packet is stuffed into the header.
    fields.leastHeaderBytes =
      plainBytes + (queue.isStarted ? 0 : BUFFER_FIELD_BYTES) + (roomBytes <= PES_PREFIX_BYTES ? roomBytes : 0);
    const start = this.writePackHeader();
    const end = copyParts(parts, output, writePesHeader(output, start, fields, sizeOf(parts)));
    if (!queue.isStarted) {
      output[start + 7] |= 1;
      output.writeUIntBE(0x1e4000 | this.bufferField(streamId), start + plainBytes, BUFFER_FIELD_BYTES);
    }
    if (roomBytes > PES_PREFIX_BYTES) this.writeEmptyPacket(PADDING_STREAM, end, end + roomBytes);
    queue.isStarted = true;
    this.endPack();
    return sentBytes;
  }

  private endPack(): void {
    this.clock += (8 * PACK_BYTES * TICKS_PER_SECOND) / (this.muxRate * MUX_RATE_UNIT);
    this.filled = (this.filled + PACK_BYTES) % OUTPUT_BYTES;
    if (this.filled === 0) this.sink.write(this.output);
  }
}
