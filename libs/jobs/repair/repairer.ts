// Mends a damaged stream's coded frames, one after another.
import type { FrameEntry, VideoTrack } from '#container';
import { allCloned, type FrameToJoin, type JoinOptions, timeCodeIn } from '#pipeline/join';
import { firstSequence, type FrameDamage, mpegDamage } from '#pipeline/source';
import {
  BLANK_GROUP_HEADER,
  type CodedInput,
  fieldsShown,
  joinBytes,
  maxFullnessBits,
  type MendedFrame,
  mendFrame,
  SEQUENCE_END_CODE,
  type Stamps,
  VideoDecoder,
  type VideoFrame,
  withoutTail,
} from '#video';
import { type BufferPlan, planBuffer } from './buffer-plan.js';

const NO_ENDING = new Uint8Array(0);

export class Repairer {
  readonly plan: BufferPlan;
  private readonly decoder: VideoDecoder;

  constructor(private readonly video: VideoTrack) {
    this.decoder = new VideoDecoder(firstSequence(video));
    const { columns, rows } = this.decoder.workspace;
    this.plan = planBuffer(video, columns * rows);
  }

  get joinOptions(): JoinOptions {
    const { format, frames } = this.video;
    const { channel, leastFullnessBits, isRestated } = this.plan;
    const neededBits = channel.constantRate ? Math.max(frames[0].bufferBits, leastFullnessBits[0]) : Infinity;
    return {
      raster: format,
      buffer: { channel, lowDelay: format.lowDelay, startFullnessBits: Math.min(neededBits, maxFullnessBits(channel)) },
      stamps: isRestated ? { bitRate: channel.bitRate, vbvBufferBits: channel.vbvBufferBits } : undefined,
      salvages: true,
    };
  }

  /** `fullnessBits` is the buffer's, just before the frame leaves it. */
  repair(entry: FrameEntry, input: CodedInput, fullnessBits: number): { frame: FrameToJoin; damage?: FrameDamage } {
    const decoded = this.decoder.decode(this.withLostHeaders(entry, input));
    const { header, headers } = decoded.pictures[0];
    const fields = fieldsShown(header, headers.sequence.progressiveSequence);
    const damage = mpegDamage(decoded, entry);
    const { arrivingBits, leastFullnessBits } = this.plan;
    const mostBits = Math.min(
      fullnessBits,
      fullnessBits + arrivingBits[entry.coded] - leastFullnessBits[entry.coded + 1],
    );
    const isWhole = !decoded.concealed && !decoded.faults.length && !entry.losses;
    const mended = isWhole ? this.copy(decoded, entry, mostBits) : mendFrame(decoded, mostBits);
    decoded.release();
    const next = this.video.frames[entry.coded + 1];
    const ending = !next || (entry.endsSequence && next.hasSequenceHeader) ? SEQUENCE_END_CODE : NO_ENDING;
    const frame = {
      ...mended,
      data: ending.length ? joinBytes([mended.data, ending]) : mended.data,
      trailerBytes: ending.length,
      type: header.type,
      fields,
      display: entry.display,
      stamps: this.gopStampsOf(entry, Boolean(damage)),
    };
    return { frame, damage };
  }

  /** An undamaged frame's own bytes, with as much of its stuffing as there is room for. */
  private copy(frame: VideoFrame, entry: FrameEntry, mostBits: number): MendedFrame {
    const { pictures } = frame;
    const bytes = frame.codedData().subarray(0, pictures[pictures.length - 1].endOffset);
    return {
      data: bytes.slice(0, Math.max(withoutTail(bytes, entry.stuffingBytes).length, Math.floor(mostBits / 8))),
      secondFieldOffset: pictures[1]?.startOffset ?? 0,
      counts: allCloned(this.video.format),
    };
  }

  /** The decoder needs the sequence and GOP headers that were lost with an I picture's own, or before the capture. */
  private withLostHeaders(entry: FrameEntry, input: CodedInput): CodedInput {
    if (entry.hasSequenceHeader || !(entry.coded === 0 || (entry.standInHeader && entry.type === 'I'))) return input;
    const group = entry.hasGopHeader ? [] : [BLANK_GROUP_HEADER];
    const added = joinBytes([this.video.sequences[entry.sequence].header, ...group]);
    return {
      data: joinBytes([added, input.data]),
      losses: input.losses?.map((loss) => ({ ...loss, offsetBytes: loss.offsetBytes + added.length })),
      rivals: input.rivals?.map((rival) => ({ ...rival, bit: rival.bit + 8 * added.length })),
    };
  }

  /** A GOP header stays as it is, unless it may be damaged, or is new, or its first frames were left out. */
  private gopStampsOf({ coded, hasGopHeader }: FrameEntry, isDamaged: boolean): Stamps {
    const { video } = this;
    if (coded > 0) return isDamaged ? { timeCode: timeCodeIn(video, coded) } : {};
    const isNew = !hasGopHeader || video.dropped.some(({ reason }) => reason === 'no earlier reference');
    return isNew ? { timeCode: timeCodeIn(video, 0), closedGop: true, brokenLink: false } : {};
  }
}
