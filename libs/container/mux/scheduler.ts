// Decides what is sent when. Time goes in slices of about a field period, on whose edges all decoding times fall.
import { formatBitRate, InputError, TICKS_PER_SECOND } from '#support';
import type { VideoFormat } from '../model/media.js';
import type { WriterOptions } from '../model/output.js';
import { FIRST_VIDEO_STREAM } from '../payload/pes.js';
import { levelLimits, multiplexAllowanceBytes, statesRate } from '../video/levels.js';
import { fieldTicks } from '../video/syntax.js';
import { leastMuxRate } from './mux-rate.js';
import { type Lane, type MultiplexLayout, type MuxUnit, newLane, type Packetiser } from './packetiser.js';
import type { SideFeed } from './side-feed.js';
import type { StampedFrame } from './video-stamper.js';

const MAX_SLICE_TICKS = 0.021 * TICKS_PER_SECOND;
/** H.222.0 2.4.2.6: no byte may wait in the T-STD for more than a second. */
const MAX_DELAY_TICKS = 0.98 * TICKS_PER_SECOND;
/** Sending a little faster than the video's rate keeps it ahead of the VBV's schedule. */
const RATE_MARGIN = 1.02;
const PES_HEADER_ALLOWANCE_BYTES = 20;
/** About what is left for the video in a constant-rate multiplex; it only sets how early sending starts. */
const VIDEO_SHARE_OF_MULTIPLEX = 0.7;
/** The default clock reading at the first displayed frame, and the least that the clock reads at the first byte. */
const DEFAULT_START_CLOCK = 1.4 * TICKS_PER_SECOND;
const LEAST_CLOCK = 0.1 * TICKS_PER_SECOND;
/** Times are rounded to whole ticks, and slices' edges are not. */
const ROUNDING_TICKS = 1;

type PacketiserFactory = (layout: MultiplexLayout, lanes: readonly Lane[]) => Packetiser;

/** The most that video is sent at, and the most of it that may wait in the decoder. */
function videoLimits(
  format: VideoFormat,
): Pick<MultiplexLayout, 'videoRate' | 'videoBufferBytes'> & { burstRate: number } {
  const level = levelLimits(format);
  const isStated = statesRate(format);
  return {
    videoRate: isStated ? RATE_MARGIN * format.bitRate : level.bitRate,
    burstRate: level.isHigh ? 0 : level.bitRate / RATE_MARGIN,
    videoBufferBytes: Math.floor(
      (isStated ? format.vbvBufferBits : level.vbvBufferBits) / 8 + multiplexAllowanceBytes(level) / 3,
    ),
  };
}

/**
 * Video is sent as early as its buffer, its header's rate and the one-second limit allow. That meets every decoding
 * time that any schedule could, for constant and variable rates alike. Side tracks are paced by their feeds.
 */
export class Scheduler {
  /** The clock's reading at the first displayed frame. */
  readonly startClock: number;
  private readonly video = newLane();
  private readonly packetiser: Packetiser;
  private readonly enqueuers: ((unit: MuxUnit) => void)[];
  /** Pictures that have not been decoded yet. */
  private readonly pictures: { dts: number; endBytes: number }[] = [];
  private decodedBytes = 0;
  private format: VideoFormat;
  private limits: ReturnType<typeof videoLimits>;
  private readonly sliceTicks: number;
  private readonly firstDts: number;
  /** The next slice, counted from the first decoding time. */
  private slice: number;
  private allowedBytes = 0;

  constructor(
    first: StampedFrame,
    private readonly feeds: readonly SideFeed[],
    newPacketiser: PacketiserFactory,
    private readonly options: WriterOptions,
  ) {
    const { format } = first;
    const { name, muxRate, navigationPacks, programme = {} } = options;
    this.format = format;
    this.limits = videoLimits(format);
    const gridTicks = fieldTicks(format) * (format.progressiveSequence ? 2 : 1);
    this.sliceTicks = gridTicks / Math.ceil(gridTicks / MAX_SLICE_TICKS);
    this.firstDts = first.dts;
    const fillRate = Math.min(this.limits.videoRate, VIDEO_SHARE_OF_MULTIPLEX * (muxRate ?? Infinity));
    const fillTicks = Math.min(MAX_DELAY_TICKS, (8 * this.limits.videoBufferBytes * TICKS_PER_SECOND) / fillRate);
    const startTicks = Math.min(first.dts - fillTicks, ...feeds.map((feed) => feed.startTicks));
    this.slice = Math.floor((startTicks - first.dts) / this.sliceTicks) - 1;
    this.startClock =
      options.startTicks ?? Math.max(DEFAULT_START_CLOCK, Math.ceil(LEAST_CLOCK - this.edge(this.slice)));
    const layout = {
      ...this.limits,
      format,
      sideTracks: feeds.map((feed) => feed.description),
      programme,
      muxRate,
      navigationPacks,
      name,
    };
    this.packetiser = newPacketiser(layout, [this.video, ...feeds.map((feed) => feed.lane)]);
    this.enqueuers = feeds.map((_, n) => (unit) => this.packetiser.enqueue(n + 1, unit));
    for (const feed of feeds) feed.announce(startTicks);
    // The first slice is for the tables alone, so that a reader has them before anything that they describe.
    this.send();
  }

  add({ data, pts, dts, secondFieldOffset, isEntry, format }: StampedFrame): void {
    if (format !== this.format) {
      this.format = format;
      this.limits = videoLimits(format);
    }
    const pes = { streamId: FIRST_VIDEO_STREAM, pts: this.startClock + pts, dts: this.startClock + dts, aligned: true };
    this.packetiser.enqueue(0, { pes, parts: [data], isEntry, isFieldPair: secondFieldOffset > 0 });
    const endBytes = this.video.queuedBytes;
    if (secondFieldOffset) this.pictures.push({ dts, endBytes: endBytes - data.length + secondFieldOffset });
    this.pictures.push({ dts: secondFieldOffset ? dts + fieldTicks(format) : dts, endBytes });
    // A slice can be planned once no frame still to come could be sent in it.
    const hasEnough = (): boolean => endBytes >= this.video.sentBytes + this.limits.videoBufferBytes;
    while (dts > this.edge(this.slice) + MAX_DELAY_TICKS || (hasEnough() && dts > this.edge(this.slice + 1))) {
      this.planSlice();
    }
  }

  finish(): void {
    while (
      this.video.sentBytes < this.video.queuedBytes ||
      this.feeds.some((feed) => feed.goesOnAt(this.edge(this.slice)))
    ) {
      this.planSlice();
    }
    // An empty slice gives the last one a closing PCR.
    this.send();
    this.packetiser.finish();
  }

  /** A constant-rate multiplex has room to use or waste, so there video catches up as fast as the T-STD takes it. */
  private get sendingRate(): number {
    const { videoRate, burstRate } = this.limits;
    return this.options.muxRate ? Math.max(videoRate, burstRate) : videoRate;
  }

  private edge(slice: number): number {
    return this.firstDts + slice * this.sliceTicks;
  }

  private planSlice(): void {
    const { video, pictures } = this;
    const from = this.edge(this.slice);
    const to = from + this.sliceTicks;
    while (pictures.length > 0 && pictures[0].dts <= from + ROUNDING_TICKS) {
      this.decodedBytes = pictures.shift()?.endBytes ?? 0;
    }
    const sliceBytes = (this.sendingRate * this.sliceTicks) / TICKS_PER_SECOND / 8 + PES_HEADER_ALLOWANCE_BYTES;
    // Rounding up to whole packets is paid back in the next slice, but rate that went unused is not saved up.
    this.allowedBytes = Math.min(this.allowedBytes, video.sentBytes) + sliceBytes;
    const mostBytes = Math.min(this.allowedBytes, this.decodedBytes + this.limits.videoBufferBytes);
    let dueBytes = 0;
    let timelyBytes = 0;
    let videoTicks = to;
    for (let n = 0; n < pictures.length && pictures[n].dts <= from + MAX_DELAY_TICKS; n++) {
      if (pictures[n].dts <= to + ROUNDING_TICKS) dueBytes = pictures[n].endBytes;
      else if (timelyBytes >= mostBytes) break;
      timelyBytes = pictures[n].endBytes;
      videoTicks = Math.max(to, pictures[n].dts);
    }
    // Video that breaks its own VBV still has to arrive in time.
    video.targetBytes = Math.max(dueBytes, Math.floor(Math.min(mostBytes, timelyBytes)));
    this.allowedBytes = Math.max(this.allowedBytes, dueBytes);
    for (let n = 0; n < this.feeds.length; n++) {
      this.feeds[n].advance(to, this.sliceTicks, videoTicks, this.startClock, this.enqueuers[n]);
    }
    this.send();
    if (video.sentBytes < dueBytes) throw this.tooSlow(to);
  }

  private tooSlow(ticks: number): InputError {
    const { name, muxRate = 0 } = this.options;
    const { frameRate } = this.format;
    const least = leastMuxRate({
      videoRate: this.limits.videoRate,
      frameRate,
      sideTracks: this.feeds.map((feed) => feed.description),
    });
    const where = `${Math.max(0, ticks / TICKS_PER_SECOND).toFixed(2)} s in, the video would arrive late`;
    const remedy =
      least > muxRate ? `${formatBitRate(least)} would do` : 'it exceeds the rate that its own header states';
    return new InputError(`${name}: a mux rate of ${formatBitRate(muxRate)} is too low: ${where}; ${remedy}`);
  }

  private send(): void {
    this.packetiser.send(this.startClock + this.edge(this.slice), this.startClock + this.edge(this.slice + 1));
    this.slice++;
  }
}
