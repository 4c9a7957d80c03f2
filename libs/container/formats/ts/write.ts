import { type ByteSink, TICKS_PER_SECOND } from '#support';
import { copyParts, sizeOf } from '../../io/parts.js';
import { type Lane, type MultiplexLayout, type MuxUnit, newLane, type Packetiser } from '../../mux/packetiser.js';
import { newKernel } from '../../payload/kernel.js';
import { CLOCK_PERIOD, pesHeaderBytes, writePesHeader } from '../../payload/pes.js';
import { programmeTables, type ProgrammeTables } from './programme-map.js';
import { PACKET_BYTES } from './read.js';
import { PAT_PID } from './tables.js';

export const PCR_PER_TICK = 300;
const PACKET_BITS = 8 * PACKET_BYTES;
const PAYLOAD_BYTES = 184;
/** ATSC wants the PAT at least every 100 ms; DVB allows five times that. */
const TABLE_INTERVAL_TICKS = 0.075 * TICKS_PER_SECOND;
const SYSTEM_PEAK_RATE = 1e6;
const FLUSH_BYTES = 192 * 1024;
const MAX_BACKLOG_BYTES = 2 ** 20;
const FIRST_QUEUE_BYTES = 16 * 1024;

// The words of the kernel's Lane record, and the word before each unit in its queue.
const LANE_WORDS = 8;
const PID = 0;
const CONTINUITY = 1;
const HEAD = 2;
const TAIL = 3;
const PACKETS = 5;
const SENT_BYTES = 6;
const UNIT_PREFIX_BYTES = 4;
const UNIT_IS_ENTRY = 1 << 30;

/** Writes a transport stream of one programme. Each slice starts with a PCR, on the video's PID. */
export class TransportPacketiser implements Packetiser {
  private readonly kernel = newKernel();
  private bytes: Uint8Array = new Uint8Array(0);
  private words: Int32Array = new Int32Array(0);
  private view: DataView = new DataView(new ArrayBuffer(0));
  /** The scheduler's lanes, then the PAT's and the PMT's. */
  private readonly lanes: readonly Lane[];
  private readonly records: number;
  private readonly queues: { address: number; capacity: number }[];
  private readonly tables: ProgrammeTables;
  private readonly muxRate: number | undefined;
  private output = { address: 0, capacity: 0, filled: 0 };
  private firstClock: number | undefined;
  private tablesDue = -Infinity;
  private packetCount = 0;

  constructor(
    private readonly layout: MultiplexLayout,
    lanes: readonly Lane[],
    private readonly sink: ByteSink,
  ) {
    this.muxRate = layout.muxRate;
    this.tables = programmeTables(layout);
    this.lanes = [...lanes, newLane(SYSTEM_PEAK_RATE), newLane(SYSTEM_PEAK_RATE)];
    this.records = this.allocate(4 * LANE_WORDS * this.lanes.length);
    this.queues = [...this.tables.pids, PAT_PID, this.tables.pmtPid].map((pid, lane) => {
      const address = this.allocate(FIRST_QUEUE_BYTES);
      const record = this.recordOf(lane);
      this.words[record + PID] = pid;
      this.words[record + CONTINUITY] = 15;
      this.words[record + HEAD] = address;
      this.words[record + TAIL] = address;
      return { address, capacity: FIRST_QUEUE_BYTES };
    });
  }

  enqueue(lane: number, { pes, parts, isEntry }: MuxUnit): void {
    const payloadBytes = sizeOf(parts);
    // A section follows a pointer_field, and is padded with ones rather than with an adaptation field.
    const unitBytes = pes
      ? pesHeaderBytes(pes) + payloadBytes
      : Math.ceil((1 + payloadBytes) / PAYLOAD_BYTES) * PAYLOAD_BYTES;
    const at = this.reserve(lane, UNIT_PREFIX_BYTES + unitBytes) + UNIT_PREFIX_BYTES;
    const { bytes } = this;
    this.view.setInt32(at - UNIT_PREFIX_BYTES, unitBytes | (isEntry ? UNIT_IS_ENTRY : 0), true);
    if (!pes) bytes.fill(0xff, at, at + unitBytes).fill(0, at, at + 1);
    copyParts(parts, bytes, pes ? writePesHeader(bytes, at, pes, payloadBytes) : at + 1);
    this.lanes[lane].queuedBytes += unitBytes;
  }

  send(fromClock: number, toClock: number): void {
    const { lanes, muxRate } = this;
    this.firstClock ??= fromClock;
    if (fromClock >= this.tablesDue) this.queueTables(fromClock);
    const room = muxRate
      ? Math.floor(((toClock - this.firstClock) * muxRate) / TICKS_PER_SECOND / PACKET_BITS) - this.packetCount
      : Infinity;
    // The first packet is the video's whether or not it has anything to send.
    let packets = 0;
    const allotSide = (n: number, takenPackets: number): number => {
      const drained = Math.floor((lanes[n].peakRate * (toClock - fromClock)) / TICKS_PER_SECOND / PACKET_BITS);
      return this.allot(n, Math.min(Math.max(1, drained), room - takenPackets));
    };
    for (let n = lanes.length - 1; n > 0; n--) if (!this.canWait(n)) packets += allotSide(n, packets + 1);
    packets += Math.max(1, this.allot(0, room - packets));
    for (let n = lanes.length - 1; n > 0; n--) if (this.canWait(n)) packets += allotSide(n, packets);
    const total = muxRate ? room : packets;
    const clock = muxRate ? this.firstClock + (this.packetCount * PACKET_BITS * TICKS_PER_SECOND) / muxRate : fromClock;
    const period = CLOCK_PERIOD * PCR_PER_TICK;
    const pcr = ((Math.round(clock * PCR_PER_TICK) % period) + period) % period;
    this.kernel.exports.sendSlice(this.records, lanes.length, total, pcr, this.reserveOutput(total * PACKET_BYTES));
    for (let n = 0; n < lanes.length; n++) lanes[n].sentBytes += this.words[this.recordOf(n) + SENT_BYTES];
    this.packetCount += total;
  }

  finish(): void {
    const { address, filled } = this.output;
    this.output.filled = 0;
    if (filled) this.sink.write(this.bytes.subarray(address, address + filled));
  }

  /** Carousels and the like have no deadline, so they get what the video leaves, until too much of them is held. */
  private canWait(lane: number): boolean {
    const { queuedBytes, sentBytes } = this.lanes[lane];
    return this.layout.sideTracks[lane - 1]?.kind === 'sections' && queuedBytes - sentBytes < MAX_BACKLOG_BYTES;
  }

  /** Gives a lane the packets that its target takes, up to a limit. */
  private allot(lane: number, most: number): number {
    const record = this.recordOf(lane);
    const wantedBytes = this.lanes[lane].targetBytes - this.lanes[lane].sentBytes;
    const packets =
      wantedBytes > 0 ? Math.min(most, this.kernel.exports.packetsToSend(4 * record, wantedBytes, lane === 0)) : 0;
    this.words[record + PACKETS] = packets;
    return packets;
  }

  private queueTables(clock: number): void {
    [this.tables.pat, this.tables.pmt].forEach((section, n) => {
      const lane = this.lanes.length - 2 + n;
      this.enqueue(lane, { parts: [section] });
      this.lanes[lane].targetBytes = this.lanes[lane].queuedBytes;
    });
    this.tablesDue = clock + TABLE_INTERVAL_TICKS;
  }

  private recordOf(lane: number): number {
    return (this.records >> 2) + lane * LANE_WORDS;
  }

  /**
   * Room at the end of a lane's queue. What is queued moves to the front, or to a larger place, when the end is
   * reached.
   */
  private reserve(lane: number, sizeBytes: number): number {
    const queue = this.queues[lane];
    const record = this.recordOf(lane);
    let tail = this.words[record + TAIL];
    if (tail + sizeBytes > queue.address + queue.capacity) {
      const head = this.words[record + HEAD];
      if (2 * (tail - head + sizeBytes) > queue.capacity) {
        queue.capacity = 3 * (tail - head + sizeBytes);
        queue.address = this.allocate(queue.capacity);
      }
      this.bytes.copyWithin(queue.address, head, tail);
      this.words[record + HEAD] = queue.address;
      tail += queue.address - head;
    }
    this.words[record + TAIL] = tail + sizeBytes;
    return tail;
  }

  private reserveOutput(sizeBytes: number): number {
    if (this.output.filled + sizeBytes > this.output.capacity) this.finish();
    if (sizeBytes > this.output.capacity) {
      const capacity = FLUSH_BYTES + 2 * sizeBytes;
      this.output = { address: this.allocate(capacity), capacity, filled: 0 };
    }
    this.output.filled += sizeBytes;
    return this.output.address + this.output.filled - sizeBytes;
  }

  private allocate(sizeBytes: number): number {
    const address = this.kernel.allocate(sizeBytes);
    const { buffer } = this.kernel.bytes(0, 0);
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
    this.view = new DataView(buffer);
    return address;
  }
}
