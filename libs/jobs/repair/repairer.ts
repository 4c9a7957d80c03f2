// Turns a damaged stream's coded frames, one after another, into a legal stream's.
import { type FrameEntry, rangeSequenceHeader, type VideoTrack } from '#container';
import type { FrameReport } from '#pipeline/job';
import { type FrameDamage, mpegDamage } from '#pipeline/source';
import { packGopTimeCode, parseTimecode } from '#timecode';
import {
  bitsPerField,
  BufferModel,
  type CodedInput,
  fieldsShown,
  joinBytes,
  maxFullnessBits,
  type MendedFrame,
  mendFrame,
  readSequenceHeader,
  RemovalClock,
  restamp,
  SEQUENCE_END_CODE,
  stampFrame,
  type Stamps,
  VideoDecoder,
  type VideoFrame,
  type Workspace,
  writeGroupHeader,
} from '#video';
import { type BufferPlan, planBuffer } from './buffer-plan.js';

export interface RepairedFrame {
  data: Uint8Array;
  report: FrameReport;
  damage?: FrameDamage;
  /** Set where it reaches the decoder's buffer too late. */
  isLate: boolean;
}

const TEMPORAL_REFERENCES = 1024;

export class Repairer {
  readonly plan: BufferPlan;
  readonly workspace: Workspace;
  private readonly decoder: VideoDecoder;
  private readonly buffer: BufferModel;
  private readonly clock: RemovalClock;
  /** The `coded` place of the frame that starts the GOP. */
  private gopStart = 0;

  constructor(private readonly video: VideoTrack) {
    this.decoder = new VideoDecoder(readSequenceHeader(rangeSequenceHeader(video.range(0, 1))));
    this.workspace = this.decoder.workspace;
    this.plan = planBuffer(video, this.workspace.columns * this.workspace.rows);
    const { channel, leastFullnessBits } = this.plan;
    const fullnessBits = channel.constantRate ? Math.max(video.frames[0].bufferBits, leastFullnessBits[0]) : Infinity;
    this.buffer = new BufferModel(channel, Math.min(fullnessBits, maxFullnessBits(channel)));
    this.clock = new RemovalClock(video.format.lowDelay);
  }

  repair(entry: FrameEntry, input: CodedInput): RepairedFrame {
    const frame = this.decoder.decode(this.withEntryHeaders(entry, input));
    const { header, headers } = frame.pictures[0];
    const layout = { type: header.type, fields: fieldsShown(header, headers.sequence.progressiveSequence) };
    const damage = mpegDamage(frame, entry);
    const bufferBits = this.buffer.fullnessBits;
    const fieldsToNext = layout.type === 'B' || this.video.format.lowDelay ? layout.fields : this.clock.heldFields;
    const arrivingBits = fieldsToNext * bitsPerField(this.plan.channel);
    const mostBits = Math.min(bufferBits, bufferBits + arrivingBits - this.plan.leastFullnessBits[entry.coded + 1]);
    const isWhole = !frame.concealed && !frame.faults.length && !entry.losses;
    const {
      data: coded,
      secondFieldOffset,
      counts,
    } = isWhole ? this.copy(frame, entry, mostBits) : mendFrame(frame, mostBits);
    frame.release();

    if (headers.group) this.gopStart = entry.coded;
    const stamps = this.stampsOf(entry, Boolean(damage));
    restamp(coded, stamps);
    if (secondFieldOffset) restamp(coded, stamps, secondFieldOffset);
    const next = this.video.frames[entry.coded + 1];
    const ending = !next || (entry.endsSequence && next.hasSequenceHeader) ? SEQUENCE_END_CODE : new Uint8Array(0);
    const stamped = stampFrame(this.buffer, this.clock, joinBytes([coded, ending]), { ...layout, secondFieldOffset });
    const { data: ended, stuffingBytes, underflow } = stamped;
    const zeros = new Uint8Array(stuffingBytes);
    const data = stuffingBytes ? joinBytes([ended.subarray(0, ended.length - ending.length), zeros, ending]) : ended;
    const report = { type: layout.type, bits: 8 * data.length, bufferBits: Math.floor(bufferBits), ...counts };
    return { data, report, damage, isLate: underflow };
  }

  /** An undamaged frame's own bytes, with as much of its stuffing as there is room for. */
  private copy(frame: VideoFrame, entry: FrameEntry, mostBits: number): MendedFrame {
    const { pictures } = frame;
    const bytes = frame.codedData().subarray(0, pictures[pictures.length - 1].endOffset);
    // A slice's last vector can end in a zero byte.
    const leastBytes = Math.max(bytes.length - entry.stuffingBytes, bytes.findLastIndex((byte) => byte !== 0) + 2);
    return {
      data: bytes.slice(0, Math.max(leastBytes, Math.floor(mostBits / 8))),
      secondFieldOffset: pictures[1]?.startOffset ?? 0,
      counts: { cloned: this.workspace.columns * this.workspace.rows, refitted: 0, fresh: 0 },
    };
  }

  /**
   * Puts back the sequence and GOP headers that were lost with an I picture's own, or that the capture started after.
   */
  private withEntryHeaders(entry: FrameEntry, input: CodedInput): CodedInput {
    if (entry.hasSequenceHeader || !(entry.coded === 0 || (entry.standInHeader && entry.type === 'I'))) return input;
    const group = entry.hasGopHeader ? [] : [writeGroupHeader({ timeCode: 0, closedGop: false, brokenLink: false })];
    const added = joinBytes([this.video.sequences[entry.sequence].header, ...group]);
    return {
      data: joinBytes([added, input.data]),
      losses: input.losses?.map((loss) => ({ ...loss, offsetBytes: loss.offsetBytes + added.length })),
      rivals: input.rivals?.map((rival) => ({ ...rival, bit: rival.bit + 8 * added.length })),
    };
  }

  /**
   * Frames that could not be decoded are left out, and lost ones put in, so each is numbered by the place that it now
   * has.
   */
  private stampsOf({ coded, display, hasGopHeader }: FrameEntry, isDamaged: boolean): Stamps {
    const {
      video,
      plan: { channel, isRestated },
    } = this;
    const isNew =
      coded === 0 ? video.dropped.some(({ reason }) => reason === 'no earlier reference') || !hasGopHeader : isDamaged;
    const label = isNew ? parseTimecode(video.timecodeAt(video.displayed[coded].startField >> 1)) : undefined;
    return {
      temporalReference: (display - this.gopStart) % TEMPORAL_REFERENCES,
      timeCode: label && packGopTimeCode(label),
      ...(isNew && coded === 0 && { closedGop: true, brokenLink: false }),
      ...(isRestated && { bitRate: channel.bitRate, vbvBufferBits: channel.vbvBufferBits }),
    };
  }
}
