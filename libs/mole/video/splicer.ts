import {
  bitsPerField,
  BufferModel,
  type Channel,
  type FrameTiming,
  maxFullnessBits,
  joinBytes,
  type MacroblockCounts,
  type Matrices,
  PICTURE_START,
  type PictureHeaders,
  type PictureType,
  QUANT_MATRIX_EXTENSION,
  type RecodedFrame,
  restamp,
  SEQUENCE_END_CODE,
  type SequenceHeader,
  START_CODE_BYTES,
  TEMPORAL_REFERENCES,
  timingOf,
  type Workspace,
  writeMatrixExtension,
} from '#video';
import { Cadence } from './cadence.js';
import { RecodedRun } from './recoded-run.js';
import type { FrameNotes } from './frame-notes.js';
import { GopClock } from './gop-clock.js';
import type { RecoveredFrame } from './recoverer.js';
import { closingFullnessBits, type EncodeSettings, isSameRate, openingFullnessBits } from './settings.js';

/** The longest quant_matrix_extension, which the first picture after an excursion may need. */
const MATRICES_BITS = 8 * 261;
const NOTHING: Uint8Array = new Uint8Array(0);

/** How one frame was written. */
export interface SplicedFrame extends MacroblockCounts {
  type: PictureType;
  bits: number;
  bufferBits: number;
}

export interface SpliceCounts {
  /** Written as their original bytes, but for a temporal_reference. */
  identicalFrames: number;
  /** How often the output came back to a source's own bytes. */
  relocks: number;
  /** Frames whose untouched macroblocks gave up bits to keep the buffer legal. */
  yieldedFrames: number;
}

type ExactFrame = RecoveredFrame & { notes: FrameNotes; coded: Uint8Array };
type TimedFrame = RecoveredFrame & { timing: FrameTiming; retimed: boolean };

const headersOf = (notes: FrameNotes): PictureHeaders => notes.pictures[0].headers;

function isSameChannel(a: Omit<Channel, 'frameRate'>, b: Omit<Channel, 'frameRate'>): boolean {
  return a.bitRate === b.bitRate && a.vbvBufferBits === b.vbvBufferBits && a.constantRate === b.constantRate;
}

/** A frame's bytes, with these matrices loaded by its first picture. */
function withMatrices(coded: Uint8Array, headers: PictureHeaders, matrices: Matrices): Uint8Array {
  const others = headers.units.filter((unit) => unit.extension !== QUANT_MATRIX_EXTENSION);
  const kept = others.map(({ offset, bytes }) => coded.subarray(offset, offset + bytes.length));
  return joinBytes([...kept, writeMatrixExtension(matrices), coded.subarray(headers.slicesOffset)]);
}

/**
 * Writes recovered frames: as their original bytes for as long as they follow each other untouched, and through the
 * recoder from any change up to an I frame at which the buffer can be brought back to its source's level.
 */
export class Splicer {
  /** In display order. */
  readonly frames: SplicedFrame[] = [];
  readonly counts: SpliceCounts = { identicalFrames: 0, relocks: 0, yieldedFrames: 0 };
  readonly cadence: Cadence;
  private readonly clock: GopClock;
  private excursion: RecodedRun | undefined;
  private excursionStart = 0;
  private frameCount = 0;
  /**
   * The last I or P frame before any excursion, which a decoder has exactly; and the buffer's level after its B frames.
   */
  private anchor: ExactFrame | undefined;
  private fullnessBits = 0;
  /** Whether that level is the source's, so that its next frames can follow. */
  private locked = false;
  private resuming = false;
  /** What is added to temporal_reference until the next GOP header. */
  private referenceShift = 0;
  /** A sequence_end_code is written only once it is known that nothing predicts across it. */
  private trailer = NOTHING;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: EncodeSettings,
    private readonly write: (bytes: Uint8Array) => void,
  ) {
    this.clock = new GopClock(options.sequence.frameRate);
    this.cadence = new Cadence(options.sequence.progressiveSequence, options.timing, options.fieldsPerFrame);
  }

  /** Takes what `Recoverer` gives: any B frames, and the frame after them. They stay the caller's. */
  push(step: readonly RecoveredFrame[]): void {
    const last = step.at(-1);
    if (!last) return;
    if (last.notes && !last.repeated) this.clock.follow(headersOf(last.notes), step.length - 1);
    if (this.followsOn(step)) this.copy(step);
    else this.recode(this.timed(step));
  }

  finish(): void {
    if (this.excursion) {
      this.emit(
        this.excursion.finish(this.options.sourceRate ? undefined : closingFullnessBits(this.options, this.frameCount)),
      );
    }
    const whole = this.counts.identicalFrames === this.frameCount && this.anchor?.notes.last;
    this.write(whole ? this.trailer : SEQUENCE_END_CODE);
  }

  private isOurKind({ mpeg1, progressiveSequence, lowDelay, frameRate }: SequenceHeader): boolean {
    const own = this.options.sequence;
    return (
      mpeg1 === own.mpeg1 &&
      progressiveSequence === own.progressiveSequence &&
      lowDelay === own.lowDelay &&
      isSameRate(frameRate, own.frameRate)
    );
  }

  /** How a frame was shown in its source, if its flags mean the same here. */
  private ownTiming({ frame, notes }: RecoveredFrame): FrameTiming | undefined {
    const [source, own] = [notes && headersOf(notes).sequence, this.options.sequence];
    return source?.progressiveSequence === own.progressiveSequence && isSameRate(source.frameRate, own.frameRate)
      ? timingOf(frame)
      : undefined;
  }

  private timed(step: readonly RecoveredFrame[]): TimedFrame[] {
    return step.flatMap((frame) => {
      const own = this.ownTiming(frame);
      if (frame.frame.type !== 'I' && this.cadence.drops(own)) return [];
      const timing = this.cadence.fit(own);
      return { ...frame, timing, retimed: timing !== own };
    });
  }

  /** Whether a frame's original bytes came back, and belong in a stream like this one. */
  private isCopyable(frame: RecoveredFrame): frame is ExactFrame {
    if (!frame.notes || !frame.coded || frame.repeated) return false;
    const [{ rate }, { channel, sourceRate = channel }] = [frame.notes, this.options];
    return (
      (isSameChannel(rate, channel) || isSameChannel(rate, sourceRate)) &&
      this.isOurKind(headersOf(frame.notes).sequence)
    );
  }

  private isEntryPoint(frame: RecoveredFrame): frame is ExactFrame {
    return this.isCopyable(frame) && frame.frame.type === 'I' && !frame.notes.usesForward;
  }

  private followsOn(step: readonly RecoveredFrame[]): step is ExactFrame[] {
    const last = step[step.length - 1];
    if (this.excursion || !this.isCopyable(last) || last.frame.type === 'B') return false;
    const whole = step.every((frame, n) => {
      return (
        this.isCopyable(frame) &&
        frame.notes.place === n &&
        (frame === last || frame.notes.backward === last.notes.identity)
      );
    });
    if (this.frameCount === 0) return whole && this.isEntryPoint(last) && headersOf(last.notes).hasSequenceHeader;
    return whole && this.locked && last.notes.forward === this.anchor?.notes.identity;
  }

  private copy(step: readonly ExactFrame[]): void {
    const anchor = step[step.length - 1];
    if (headersOf(anchor.notes).group) this.referenceShift = 0;
    for (const n of [step.length - 1, ...step.slice(0, -1).keys()]) {
      const { frame, notes, coded } = step[n];
      let data = coded.subarray(0, coded.length - notes.trailer.length);
      if (this.referenceShift) {
        const temporalReference =
          (headersOf(notes).picture.temporalReference + this.referenceShift) % TEMPORAL_REFERENCES;
        for (const { startOffset } of frame.pictures) restamp(data, { temporalReference }, startOffset);
      }
      if (this.resuming) data = this.rejoin(data, notes);
      else this.counts.identicalFrames++;
      if (this.trailer.length) this.write(this.trailer);
      this.write(data);
      this.trailer = notes.trailer;
      const cloned = this.workspace.columns * this.workspace.rows;
      const bits = 8 * (data.length + notes.trailer.length);
      this.frames[this.frameCount + n] = {
        type: headersOf(notes).picture.type,
        bits,
        bufferBits: notes.fullnessBits,
        cloned,
        refitted: 0,
        fresh: 0,
      };
      this.clock.next(this.options.fieldsPerFrame);
    }
    for (const frame of step) this.cadence.follow(this.ownTiming(frame) ?? this.options.timing);
    this.frameCount += step.length;
    this.settle(anchor, anchor.notes.nextFullnessBits, true);
  }

  /**
   * The first frame after an excursion: loads its matrices, and turns the bits that were kept for that into stuffing.
   */
  private rejoin(coded: Uint8Array, notes: FrameNotes): Uint8Array {
    const headers = headersOf(notes);
    const { channel } = this.options;
    const data =
      headers.hasSequenceHeader || headers.sequence.mpeg1 ? coded : withMatrices(coded, headers, headers.matrices);
    this.resuming = false;
    if (!channel.constantRate) return data;
    const start = headers.units.find((unit) => unit.code === PICTURE_START)?.offset ?? 0;
    restamp(data, { vbvDelay: new BufferModel(channel, this.fullnessBits).vbvDelay(start + START_CODE_BYTES) });
    const spareBytes = Math.round((this.fullnessBits - notes.fullnessBits) / 8) - (data.length - coded.length);
    return spareBytes > 0 ? joinBytes([data, new Uint8Array(spareBytes)]) : data;
  }

  private settle(anchor: ExactFrame, fullnessBits: number, locked: boolean): void {
    anchor.frame.retain();
    this.anchor?.frame.release();
    [this.anchor, this.fullnessBits, this.locked] = [anchor, fullnessBits, locked];
  }

  private recode(step: readonly TimedFrame[]): void {
    const last = step.at(-1);
    if (!last) return;
    const excursion = (this.excursion ??= this.leave(last));
    this.frameCount += step.length;
    const entry = !last.retimed && this.isEntryPoint(last) ? last : undefined;
    const endFullnessBits = entry
      ? Math.min(entry.notes.nextFullnessBits + MATRICES_BITS, maxFullnessBits(this.options.channel))
      : 0;
    const rejoins =
      entry && excursion.canReach(endFullnessBits, step.length - 1, 8 * unstuffedBytes(entry.coded) + MATRICES_BITS);
    if (rejoins) {
      entry.frame.coded.hold(entry.coded);
      entry.frame.codedBytes = entry.coded.length;
    }
    for (const { frame, notes, repeated, timing } of step) {
      const source = notes && headersOf(notes).sequence;
      this.emit(
        excursion.push(
          {
            samples: frame,
            guide: notes && frame,
            timing,
            timeCode: this.clock.next(this.options.fieldsPerFrame),
            keep: rejoins && frame === entry.frame,
            type: repeated && frame.type !== 'B' ? 'P' : undefined,
            sequence: source && this.sequenceLike(source),
          },
          notes && 8 * notes.codedBytes,
        ),
      );
    }
    if (!rejoins) return;
    const coded = excursion.finish(endFullnessBits, true);
    this.emit(coded);
    const leadingFrames = coded.length - 1 - coded.findLastIndex(({ type }) => type === 'I');
    this.referenceShift =
      (leadingFrames - headersOf(entry.notes).picture.temporalReference + TEMPORAL_REFERENCES) % TEMPORAL_REFERENCES;
    this.excursion = undefined;
    // Stuffing comes in whole bytes.
    this.resuming = excursion.fullnessBits > endFullnessBits - 8;
    this.settle(entry, excursion.fullnessBits, this.resuming);
    this.counts.relocks += Number(this.locked);
  }

  /** The output's sequence, with a source's aspect and matrices. */
  private sequenceLike(source: SequenceHeader): SequenceHeader | undefined {
    const { aspectRatioInformation, matrices, display } = source;
    return this.isOurKind(source) ? { ...this.options.sequence, aspectRatioInformation, matrices, display } : undefined;
  }

  /** Starts an excursion, whose first I or P frame is `first`. */
  private leave(first: RecoveredFrame): RecodedRun {
    const {
      anchor,
      workspace,
      options: { channel, averageBitRate, sourceRate, fieldsPerFrame },
    } = this;
    const followsSource = sourceRate !== undefined;
    const averageFrameBits = fieldsPerFrame * bitsPerField({ ...channel, bitRate: averageBitRate });
    const full = maxFullnessBits(channel);
    this.excursionStart = this.frameCount;
    this.resuming = false;
    if (!anchor) {
      // A source's first frames fit only a buffer that is at least as full as its own was.
      const startFullnessBits = followsSource && first.notes ? full : openingFullnessBits(this.options);
      return new RecodedRun(workspace, this.options, averageFrameBits, followsSource, { startFullnessBits });
    }
    const fullnessBits = this.fullnessBits + 8 * this.trailer.length;
    this.trailer = NOTHING;
    // A stream need not be stuffed after its last picture.
    const stuffingBytes =
      channel.constantRate && fullnessBits > channel.vbvBufferBits ? Math.ceil((fullnessBits - full) / 8) : 0;
    if (stuffingBytes) this.write(new Uint8Array(stuffingBytes));
    const { picture, sequence } = headersOf(anchor.notes);
    const options = { ...this.options, sequence: this.sequenceLike(sequence) ?? this.options.sequence };
    return new RecodedRun(workspace, options, averageFrameBits, followsSource, {
      reference: anchor.frame,
      startFullnessBits: Math.min(fullnessBits - 8 * stuffingBytes, channel.vbvBufferBits),
      temporalReference: (picture.temporalReference + this.referenceShift + 1) % TEMPORAL_REFERENCES,
    });
  }

  /**
   * Where a source's headers state no true rate, or give delays at a variable one, the frames between its own do the
   * same.
   */
  private matchSource({ data, type, bufferBits, secondFieldOffset }: RecodedFrame): void {
    const {
      sequence: { bitRate, vbvBufferBits },
      channel,
      sourceDelay,
    } = this.options;
    if (type === 'I') restamp(data, { bitRate, vbvBufferBits });
    if (channel.constantRate || sourceDelay === undefined) return;
    const vbvDelay = Math.min(sourceDelay, new BufferModel({ ...channel, constantRate: true }, bufferBits).vbvDelay(0));
    for (const offset of new Set([0, secondFieldOffset])) restamp(data, { vbvDelay }, offset);
  }

  private emit(coded: readonly RecodedFrame[]): void {
    for (const frame of coded) {
      const { data, display, type, bufferBits, counts, yielded } = frame;
      this.matchSource(frame);
      this.write(data);
      this.frames[this.excursionStart + display] = {
        type,
        bits: 8 * data.length,
        bufferBits: Math.round(bufferBits),
        ...counts,
      };
      this.counts.yieldedFrames += Number(yielded);
    }
  }
}

function unstuffedBytes(coded: Uint8Array): number {
  return coded.findLastIndex((byte) => byte !== 0) + 1;
}
