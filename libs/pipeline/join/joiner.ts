// Every job's MPEG video leaves through here.
import type { CodingReport, FrameReport } from '#pipeline/job';
import { formatBitRate, InputError } from '#support';
import {
  BufferModel,
  type Channel,
  type MacroblockCounts,
  macroblockRows,
  type Raster,
  RemovalClock,
  restamp,
  SEQUENCE_END_CODE,
  type SequenceHeader,
  stampFrame,
} from '#video';
import { ByteRun } from './byte-run.js';
import type { FrameToJoin, Settlement } from './frame.js';
import { Restamper, type RestampOptions, withEntryHeaders } from './restamper.js';

export interface JoinOptions extends RestampOptions {
  /** The output's raster. */
  raster: Raster;
  /** The decoder's buffer. A stream whose frames are all settled needs none. */
  buffer?: { channel: Channel; lowDelay: boolean; startFullnessBits: number };
  /** A frame that reaches the decoder late is refused, unless the job is to save what it can: then it is counted. */
  salvages?: boolean;
}

export interface FrameSink {
  /** Takes a whole coded frame, whose bytes are valid only during the call. */
  writeFrame(bytes: Uint8Array): void;
}

/**
 * Makes one legal stream of frames that come in coded order, copied or recoded, for as long as they come. It restamps
 * them, passes them through the decoder's buffer, and accounts for each. It holds the latest frame, as what follows a
 * frame decides how it ends.
 */
export class Joiner {
  frameCount = 0;
  lateFrames = 0;
  /** The bytes of the frames that it has restamped, and the stuffing that it has added. */
  codedBytes = 0;
  stuffingBytes = 0;
  private readonly pictures: FrameReport[] = [];
  private readonly restamper: Restamper;
  private readonly vbv: { buffer: BufferModel; clock: RemovalClock } | undefined;
  private readonly held = new ByteRun();
  private heldDisplay = 0;
  /** The zeros that end the held frame only so that the buffer has room for the next. */
  private spareBytes = 0;

  constructor(
    private readonly sink: FrameSink,
    private readonly options: JoinOptions,
  ) {
    const { buffer } = options;
    this.restamper = new Restamper(options);
    this.vbv = buffer && {
      buffer: new BufferModel(buffer.channel, buffer.startFullnessBits),
      clock: new RemovalClock(buffer.lowDelay),
    };
  }

  /** The buffer's fullness just before the next frame that is not settled leaves it. */
  get fullnessBits(): number {
    return this.model.buffer.fullnessBits;
  }

  add(frame: FrameToJoin): void {
    const { type, display, counts, settled } = frame;
    this.flush();
    const bufferBits = Math.floor(settled?.fullnessBits ?? this.fullnessBits);
    if (settled) this.holdSettled(frame, settled);
    else this.holdRestamped(withEntryHeaders(frame));
    this.pictures[display] = { type, bits: 0, bufferBits, ...counts };
    this.heldDisplay = display;
    this.frameCount++;
  }

  /** Adds stuffing or a trailer to the latest frame, which must be settled. */
  extend(bytes: Uint8Array): void {
    this.held.append(bytes);
  }

  /** Ends with a sequence_end_code. Nothing follows it, so the last frame is stuffed only down to `endFullnessBits`. */
  endSequence(endFullnessBits = Infinity): void {
    const zeros = this.vbv?.buffer.stuffingBytes(-8 * this.spareBytes, 0, endFullnessBits) ?? 0;
    this.stuff(zeros - this.spareBytes);
    this.held.append(SEQUENCE_END_CODE);
  }

  finish(): CodingReport {
    this.flush();
    const { pictures } = this;
    const { raster } = this.options;
    const macroblocks = { ...macroblockGrid(raster), cloned: 0, refitted: 0, fresh: 0 };
    for (const picture of pictures) {
      if (!picture) throw new Error(`${this.frameCount} frames were joined, but they leave a gap in display order`);
      macroblocks.cloned += picture.cloned;
      macroblocks.refitted += picture.refitted;
      macroblocks.fresh += picture.fresh;
    }
    return { macroblocks, pictures };
  }

  private get model(): NonNullable<Joiner['vbv']> {
    if (!this.vbv) throw new Error('a joiner with no buffer takes only settled frames');
    return this.vbv;
  }

  private holdRestamped(frame: FrameToJoin): void {
    const { buffer, clock } = this.model;
    this.restamper.stamp(frame, this.frameCount);
    const { data, stuffingBytes, underflow } = stampFrame(buffer, clock, frame.data, frame);
    if (underflow && !this.options.salvages) {
      const rate = formatBitRate(buffer.channel.bitRate);
      throw new InputError(`${rate} is too low for the pictures near frame ${frame.display}; use a higher --bitrate`);
    }
    this.lateFrames += Number(underflow);
    this.codedBytes += data.length;
    const trailerAt = data.length - (frame.trailerBytes ?? 0);
    this.held.append(data.subarray(0, trailerAt));
    this.stuff(stuffingBytes);
    if (frame.trailerBytes) this.held.append(data.subarray(trailerAt));
    else this.spareBytes = stuffingBytes;
  }

  private holdSettled(frame: FrameToJoin, { pictures = [] }: Settlement): void {
    const { data, stamps, secondFieldOffset } = withEntryHeaders(frame);
    if (stamps) restamp(data, stamps);
    if (stamps && secondFieldOffset) restamp(data, stamps, secondFieldOffset);
    let start = 0;
    let end = data.length - frame.data.length;
    for (const { sizeBytes, stuffingBytes, vbvDelay } of pictures) {
      end += sizeBytes;
      if (vbvDelay !== undefined) restamp(data, { vbvDelay }, start);
      this.held.append(data.subarray(start, end));
      this.stuff(stuffingBytes);
      start = end;
    }
    this.held.append(data.subarray(start));
  }

  /** A negative count takes zeros back. */
  private stuff(count: number): void {
    const { length } = this.held;
    if (count) this.held.resize(length + count).fill(0, length);
    this.stuffingBytes += count;
  }

  private flush(): void {
    const { held } = this;
    if (!held.length) return;
    this.sink.writeFrame(held.resize(held.length));
    this.pictures[this.heldDisplay].bits = 8 * held.length;

    this.spareBytes = 0;
    held.resize(0);
  }
}

function macroblockGrid(raster: Raster): { columns: number; rows: number } {
  return { columns: Math.ceil(raster.width / 16), rows: macroblockRows(raster) };
}

/** The counts of a frame that goes out as it came. */
export function allCloned(raster: Raster): MacroblockCounts {
  const { columns, rows } = macroblockGrid(raster);
  return { cloned: columns * rows, refitted: 0, fresh: 0 };
}

/** The options for a stream with one sequence's rate, buffer and level throughout. */
export function streamOf(sequence: SequenceHeader, channel: Channel, startFullnessBits: number): JoinOptions {
  const { bitRate, vbvBufferBits, profileAndLevel, lowDelay } = sequence;
  return {
    raster: sequence,
    stamps: { bitRate, vbvBufferBits, profileAndLevel },
    buffer: { channel, lowDelay, startFullnessBits },
  };
}
