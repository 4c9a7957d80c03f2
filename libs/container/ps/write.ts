// Writes an MPEG-2 program stream (H.222.0 2.5.3): one PES packet a pack, and every access unit starts a packet.
import { FieldWriter } from '#video';
import { type ByteSink, copyParts, type Lane, type MultiplexLayout, type MuxUnit, type Packetiser, sizeOf } from '../mux/packetiser.js';
import { isVideoStream, type PesFields, pesHeaderBytes, PRIVATE_STREAM_1, wrapClock, writePesHeader } from '../pes.js';
import { TICKS_PER_SECOND } from '../types.js';
import { FIRST_AC3_SUBSTREAM, MPEG2_PACK_BYTES, PACK_START, PROGRAM_END, SYSTEM_HEADER } from './read.js';

const VIDEO_PACK_BYTES = 2048;
const OUTPUT_BYTES = 256 * 1024;
/** More than any pack, with a system header. */
const PACK_ROOM_BYTES = 8 * 1024;
const MUX_RATE_UNIT = 400;
/** DVD's rate, which is the least that is declared. */
const LEAST_MUX_RATE = 10_080_000;
const VIDEO_RATE_MARGIN = 1.25;
const SOUND_RATE_ALLOWANCE = 2e6;
const SOUND_BUFFER_BYTES = 8192;
const BUFFER_FIELD_BYTES = 3;
const SCR_PER_TICK = 300;

interface Queue {
  units: { pes: PesFields; data: Uint8Array }[];
  /** How much of the first unit has gone. */
  sentBytes: number;
  isStarted: boolean;
  substreamId?: number;
}

export class ProgramStreamPacketiser implements Packetiser {
  private readonly queues: Queue[];
  private readonly output = Buffer.alloc(OUTPUT_BYTES + PACK_ROOM_BYTES);
  private filled = 0;
  /** In units of 400 bit/s. */
  private readonly muxRate: number;
  private systemHeader: Uint8Array | undefined;
  private clock = -Infinity;

  constructor(private readonly layout: MultiplexLayout, private readonly lanes: readonly Lane[], private readonly sink: ByteSink) {
    const { sideTracks, videoRate } = layout;
    let substreamId = FIRST_AC3_SUBSTREAM;
    const substreams = [undefined, ...sideTracks.map(({ kind }) => (kind === 'ac3' ? substreamId++ : undefined))];
    this.queues = substreams.map((id) => ({ units: [], sentBytes: 0, isStarted: false, substreamId: id }));
    const needed = VIDEO_RATE_MARGIN * videoRate + SOUND_RATE_ALLOWANCE * sideTracks.length;
    this.muxRate = Math.min(2 ** 22 - 1, Math.ceil((layout.muxRate ?? Math.max(LEAST_MUX_RATE, needed)) / MUX_RATE_UNIT));
    this.systemHeader = this.buildSystemHeader();
  }

  enqueue(lane: number, { pes, parts }: MuxUnit): void {
    if (!pes) return;
    const data = new Uint8Array(sizeOf(parts));
    this.lanes[lane].queuedBytes += copyParts(parts, data);
    this.queues[lane].units.push({ pes, data });
  }

  send(fromClock: number, toClock: number): void {
    this.clock = Math.max(this.clock, fromClock);
    for (let n = this.lanes.length - 1; n >= 0; n--) {
      const lane = this.lanes[n];
      // At a given rate, what does not fit has to wait.
      while (lane.sentBytes < lane.targetBytes && (!this.layout.muxRate || this.clock < toClock)) lane.sentBytes += this.writePack(this.queues[n]);
    }
  }

  finish(): void {
    this.filled = this.output.writeUInt32BE(0x100 | PROGRAM_END, this.filled);
    this.flush();
  }

  /** P-STD_buffer_scale and P-STD_buffer_size. */
  private bufferField(streamId: number): number {
    const videoBytes = this.layout.videoBufferBytes + 2 * VIDEO_PACK_BYTES;
    return isVideoStream(streamId) ? 0x2000 | Math.min(0x1fff, Math.ceil(videoBytes / 1024)) : SOUND_BUFFER_BYTES / 128;
  }

  private buildSystemHeader(): Uint8Array {
    const { sideTracks } = this.layout;
    const mpegSound = sideTracks.filter(({ kind }) => kind !== 'ac3').map((_, n) => 0xc0 + n);
    const streams = [0xe0, ...mpegSound, ...(mpegSound.length < sideTracks.length ? [PRIVATE_STREAM_1] : [])];
    const writer = new FieldWriter().startCode(SYSTEM_HEADER).write(6 + 3 * streams.length, 16).write(1, 1).write(this.muxRate, 22).write(1, 1);
    // audio_bound; neither fixed rate nor constrained; sound and video locked to the clock; a marker; video_bound; reserved bits.
    writer.write(sideTracks.length, 6).write(0, 2).write(0b111, 3).write(1, 5).write(0x7f, 8);
    for (const streamId of streams) writer.write(streamId, 8).write(0xc000 | this.bufferField(streamId), 16);
    return writer.finish();
  }

  private writePackHeader(): void {
    const { output, filled } = this;
    const base = wrapClock(Math.floor(this.clock));
    const low = base % 2 ** 30;
    const extension = Math.floor((this.clock - Math.floor(this.clock)) * SCR_PER_TICK);
    output.writeUInt32BE(0x100 | PACK_START, filled);
    output.writeUIntBE(0x440000 | (Math.floor(base / 2 ** 30) << 19) | ((low >> 15) << 3) | ((low >> 13) & 3) | 4, filled + 4, 3);
    output.writeUIntBE(((low & 0x1fff) << 11) | 0x400 | (extension << 1) | 1, filled + 7, 3);
    output.writeUIntBE((this.muxRate << 2) | 3, filled + 10, 3);
    output[filled + 13] = 0xf8;
    this.filled += MPEG2_PACK_BYTES;
    if (this.systemHeader) this.filled = copyParts([this.systemHeader], output, this.filled);
    this.systemHeader = undefined;
  }

  /** Writes a queue's next pack, and gives the size of its payload. A sound frame is never split. */
  private writePack(queue: Queue): number {
    const { output, filled: start } = this;
    const { pes, data } = queue.units[0];
    const fields: PesFields = queue.sentBytes === 0 ? { ...pes } : { streamId: pes.streamId, aligned: false };
    // 2.7.7: a stream's first packet states its buffer size.
    if (!queue.isStarted) fields.leastHeaderBytes = pesHeaderBytes(fields) + BUFFER_FIELD_BYTES;
    const room = isVideoStream(pes.streamId) ? VIDEO_PACK_BYTES - MPEG2_PACK_BYTES - pesHeaderBytes(fields) : data.length;
    const payload = data.subarray(queue.sentBytes, queue.sentBytes + room);
    const parts = queue.substreamId === undefined ? [payload] : [Uint8Array.of(queue.substreamId, 1, 0, 1), payload];
    this.writePackHeader();
    const headerEnd = writePesHeader(output, this.filled, fields, sizeOf(parts));
    if (!queue.isStarted) {
      output[this.filled + 7] |= 1;
      output.writeUIntBE(0x1e4000 | this.bufferField(pes.streamId), headerEnd - BUFFER_FIELD_BYTES, BUFFER_FIELD_BYTES);
    }
    this.filled = copyParts(parts, output, headerEnd);
    this.clock += (8 * (this.filled - start) * TICKS_PER_SECOND) / (this.muxRate * MUX_RATE_UNIT);
    queue.isStarted = true;
    queue.sentBytes = (queue.sentBytes + payload.length) % data.length;
    if (queue.sentBytes === 0) queue.units.shift();
    if (this.filled >= OUTPUT_BYTES) this.flush();
    return payload.length;
  }

  private flush(): void {
    this.sink(this.output.subarray(0, this.filled));
    this.filled = 0;
  }
}
