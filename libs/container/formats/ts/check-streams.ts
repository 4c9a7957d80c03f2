// Each elementary stream's way through the T-STD: its PES packets, its access units and their stamps.
import { TICKS_PER_SECOND } from '#support';
import { START_CODE_BYTES } from '#video';
import { type FaultLog, type FaultPlace, milliseconds } from '../../model/fault-log.js';
import { type FrameEntry, frameNumberOf, type SideDescription, type VideoTrack } from '../../model/media.js';
import { soundBufferBytes } from '../../mux/side-feed.js';
import { clockDifference, type PesHeader, readPesHeader } from '../../payload/pes.js';
import { ac3Header, frameTicks, layer2Header } from '../../side/audio-frames.js';
import { levelLimits, multiplexAllowanceBytes, statesRate } from '../../video/levels.js';
import { fieldTicks } from '../../video/syntax.js';
import { DecoderBuffer, LeakyBuffer, type Passage } from './check-buffers.js';
import { payloadOf, startsUnit } from './read.js';

const SOUND_LEAK_RATE = 2e6;
const VIDEO_LEAK_MARGIN = 1.2;
const HIGH_LEVEL_LEAK_MARGIN = 1.05;
/** H.222.0 2.7.4. */
const MAX_STAMP_INTERVAL_TICKS = 0.7 * TICKS_PER_SECOND;
const STAMP_TOLERANCE_TICKS = 90;
const SOUND_HEADER_BYTES = 7;

/** A stream of which only the transport buffer is modelled. */
export class StreamModel {
  private readonly transport: LeakyBuffer;

  constructor(
    leakRate: number,
    protected readonly log: FaultLog,
  ) {
    this.transport = new LeakyBuffer(leakRate);
  }

  /** `place` is the packet's. */
  take(_packet: Uint8Array, passage: Passage, place: Required<Omit<FaultPlace, 'frame'>>): void {
    const excessBytes = this.transport.pass(passage) - this.transport.sizeBytes;
    if (excessBytes > 0) {
      this.log.add('t-std', 'packets come faster than their transport buffer drains', place, `by ${excessBytes} bytes`);
    }
  }

  /** Forgets what is under way, after lost packets or a new time base. */
  reset(): void {
    this.transport.reset();
  }
}

abstract class PesModel extends StreamModel {
  /** How much of the elementary stream has come. */
  protected positionBytes = 0;
  /** The last PES header with a stamp that no access unit has taken yet, and where its payload starts. */
  protected stamp: (PesHeader & { pts: number; positionBytes: number }) | undefined;
  private headerBytesLeft = 0;

  constructor(
    leakRate: number,
    protected readonly buffer: DecoderBuffer,
    log: FaultLog,
  ) {
    super(leakRate, log);
  }

  override take(packet: Uint8Array, passage: Passage, place: Required<Omit<FaultPlace, 'frame'>>): void {
    super.take(packet, passage, place);
    const payload = payloadOf(packet);
    if (startsUnit(packet) && payload.length > 0) this.readHeader(payload, place);
    const data = payload.subarray(this.headerBytesLeft);
    this.headerBytesLeft -= payload.length - data.length;
    if (data.length === 0) return;
    this.findUnits(data, passage, place, place.offset + packet.length - data.length);
    const startBytes = this.positionBytes;
    this.positionBytes += data.length;
    this.buffer.arrive(passage, startBytes, this.positionBytes);
  }

  override reset(): void {
    super.reset();
    this.buffer.reset();
    this.stamp = undefined;
  }

  /** Tells the buffer of the units that start in some bytes, which lie at `offset` in the file. */
  protected abstract findUnits(data: Uint8Array, passage: Passage, place: FaultPlace, offset: number): void;

  private readHeader(payload: Uint8Array, place: FaultPlace): void {
    if (payload[0] !== 0 || payload[1] !== 0 || payload[2] !== 1) {
      return this.log.add('packets', 'a PES packet has no start code', place);
    }
    const header = readPesHeader(payload, 0);
    this.headerBytesLeft = header.headerBytes || 0;
    const { pts } = header;
    if (pts !== undefined && header.headerBytes <= payload.length) {
      this.stamp = { ...header, pts, positionBytes: this.positionBytes };
    }
  }
}

export class SoundModel extends PesModel {
  /** The bytes from where the next frame header should be, if they have come; and that place. */
  private held: Uint8Array = new Uint8Array(0);
  private nextBytes = 0;
  private nextTicks: number | undefined;
  /** Of the frame before; a header that follows no frame like it may be chance. */
  private sampleRate = 0;

  constructor(
    private readonly description: Pick<SideDescription, 'kind' | 'streamType'>,
    log: FaultLog,
  ) {
    super(SOUND_LEAK_RATE, new DecoderBuffer('sound', log), log);
  }

  override reset(): void {
    super.reset();
    this.sampleRate = 0;
    this.nextTicks = undefined;
  }

  protected findUnits(data: Uint8Array, { fromTicks }: Passage, place: FaultPlace): void {
    const parse = this.description.kind === 'ac3' ? ac3Header : layer2Header;
    let rest = this.held.length ? Buffer.concat([this.held, data]) : data.subarray(this.nextBytes - this.positionBytes);
    while (rest.length >= SOUND_HEADER_BYTES) {
      const header = parse(rest.subarray(0, SOUND_HEADER_BYTES), 0);
      const startBytes = this.nextBytes;
      this.nextBytes += header?.frameBytes ?? 1;
      rest = rest.subarray(this.nextBytes - startBytes);
      if (!header) {
        if (this.sampleRate) this.nextTicks = undefined;
        this.sampleRate = 0;
        continue;
      }
      if (this.stamp && this.stamp.positionBytes <= startBytes) {
        this.nextTicks = fromTicks + clockDifference(this.stamp.pts - fromTicks);
        this.stamp = undefined;
      }
      if (this.nextTicks !== undefined) {
        const unit = { startBytes, endBytes: this.nextBytes, removalTicks: this.nextTicks, place };
        this.buffer.sizeBytes = soundBufferBytes(this.description, header.frameBytes);
        if (header.sampleRate === this.sampleRate) this.buffer.expect(unit, fromTicks);
        this.nextTicks += frameTicks(header);
      }
      this.sampleRate = header.sampleRate;
    }
    this.held = Uint8Array.from(rest);
  }
}

/** By the leak method. The multiplexing buffer also holds what a full elementary stream buffer cannot take yet. */
export class VideoModel extends PesModel {
  private readonly multiplexing: LeakyBuffer;
  /** A capture may lack the B frames that are shown before this one. */
  private readonly lastAnchor: FrameEntry | undefined;
  private next = 0;
  /** The frame whose picture start code is still to come, and where it starts in the stream. */
  private opened: { frame: FrameEntry; startBytes: number } | undefined;
  /** The last frame with a stamp, and what takes the index's times to the clock's there. */
  private stamped: { frame: FrameEntry; ptsShift: number; dtsShift: number } | undefined;

  constructor(
    private readonly video: VideoTrack,
    log: FaultLog,
  ) {
    const { format } = video;
    const level = levelLimits(format);
    super(VIDEO_LEAK_MARGIN * level.bitRate, new DecoderBuffer('video', log), log);
    const elementaryBits = statesRate(format) ? format.vbvBufferBits : level.vbvBufferBits;
    const spareBits = level.isHigh ? 0 : Math.max(0, level.vbvBufferBits - elementaryBits);
    const leakRate = level.isHigh
      ? Math.min(HIGH_LEVEL_LEAK_MARGIN * (format.bitRate || Infinity), level.bitRate)
      : level.bitRate;
    this.multiplexing = new LeakyBuffer(leakRate, Math.ceil(multiplexAllowanceBytes(level) + spareBits / 8));
    this.buffer.sizeBytes = this.multiplexing.sizeBytes + elementaryBits / 8;
    this.lastAnchor = video.frames.findLast((frame) => frame.type !== 'B');
  }

  override reset(): void {
    super.reset();
    this.multiplexing.reset();
    this.opened = undefined;
    this.stamped = undefined;
  }

  protected findUnits(data: Uint8Array, passage: Passage, place: FaultPlace, offset: number): void {
    const { frames } = this.video;
    const arrivalTicks = passage.fromTicks;
    const excessBytes = this.multiplexing.pass(passage, data.length) - this.multiplexing.sizeBytes;
    if (excessBytes > 0) {
      this.log.add('t-std', 'video comes faster than its multiplexing buffer drains', place, `by ${excessBytes} bytes`);
    }
    for (;;) {
      const { opened } = this;
      if (opened && opened.startBytes + opened.frame.headerBytes <= this.positionBytes + data.length) {
        this.opened = undefined;
        this.expect(opened.frame, opened.startBytes, arrivalTicks, place);
      }
      if (!(frames[this.next]?.offset < offset + data.length)) return;
      const frame = frames[this.next++];
      if (frame.losses) this.stamp = undefined;
      else if (frame.offset >= offset) this.opened = { frame, startBytes: this.positionBytes + frame.offset - offset };
    }
  }

  private expect(frame: FrameEntry, startBytes: number, ticks: number, packetPlace: FaultPlace): void {
    const place = { ...packetPlace, frame: frameNumberOf(frame) };
    const { stamp } = this;
    const before = this.video.frames[frame.coded - 1];
    const followsDropped = !before || before.streamOffset + before.sizeBytes < frame.streamOffset;
    // A stamp is for the first picture start code in its packet, which may have been a dropped frame's or a second
    // field's.
    const earliestBytes = followsDropped || before.secondFieldOffset ? startBytes : -Infinity;
    if (stamp && stamp.positionBytes <= startBytes + frame.headerBytes - START_CODE_BYTES) {
      if (stamp.positionBytes >= earliestBytes) this.takeStamp(frame, stamp.pts, stamp.dts ?? stamp.pts, place);
      this.stamp = undefined;
    }
    if (!this.stamped || (followsDropped && this.stamped.frame !== frame)) return;
    const removalTicks = ticks + clockDifference(frame.dts + this.stamped.dtsShift - ticks);
    const middleBytes = startBytes + (frame.secondFieldOffset || frame.sizeBytes);
    const endBytes = startBytes + frame.sizeBytes;
    this.buffer.expect({ startBytes, endBytes: middleBytes, removalTicks, place }, ticks);
    if (middleBytes === endBytes) return;
    this.buffer.expect(
      { startBytes: middleBytes, endBytes, removalTicks: removalTicks + fieldTicks(this.video.formatOf(frame)), place },
      Infinity,
    );
  }

  private takeStamp(frame: FrameEntry, pts: number, dts: number, place: FaultPlace): void {
    const last = this.stamped;
    const stamped = { frame, ptsShift: pts - frame.pts, dtsShift: dts - frame.dts };
    this.stamped = stamped;
    if (!last) return;
    const judge = (name: string, errorTicks: number): void => {
      const error = clockDifference(errorTicks);
      if (Math.abs(error) > STAMP_TOLERANCE_TICKS) {
        this.log.add('timestamps', `a ${name} is out of step with the pictures`, place, milliseconds(error));
      }
    };
    if (frame !== this.lastAnchor && last.frame !== this.lastAnchor) judge('PTS', stamped.ptsShift - last.ptsShift);
    // The first frame is decoded early if B frames after it were dropped.
    if (last.frame.coded > 0) judge('DTS', stamped.dtsShift - last.dtsShift);
    const intervalTicks = frame.dts - last.frame.dts;
    if (intervalTicks > MAX_STAMP_INTERVAL_TICKS) {
      this.log.add('timestamps', 'stamps are more than 700 ms apart', place, milliseconds(intervalTicks));
    }
  }
}
