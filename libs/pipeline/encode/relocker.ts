import {
  Cadence,
  closingFullnessBits,
  type EncodeSettings,
  type FrameNotes,
  isSameRate,
  openingFullnessBits,
  type RecoveredFrame,
} from '#mole';
import { allCloned, type FrameToJoin, type Joiner } from '#pipeline/join';
import {
  bitsPerField,
  BufferModel,
  type Channel,
  fieldsShown,
  type FrameTiming,
  type FrameToCode,
  joinBytes,
  type Matrices,
  maxFullnessBits,
  PICTURE_START,
  type PictureHeaders,
  QUANT_MATRIX_EXTENSION,
  type RecodedFrame,
  type SequenceHeader,
  type Stamps,
  START_CODE_BYTES,
  TEMPORAL_REFERENCES,
  timingOf,
  type Workspace,
  writeMatrixExtension,
} from '#video';
import { GopClock } from './gop-clock.js';
import { RecodedRun } from './recoded-run.js';

/** The longest quant_matrix_extension, which the first picture after a recoded run may need. */
const MATRICES_BITS = 8 * 261;
const NOTHING: Uint8Array = new Uint8Array(0);

export interface RelockCounts {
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
 * Sends recovered frames to the joiner: as their original bytes for as long as they follow each other untouched, and
 * through the
 * recoder from any change up to an I frame at which the buffer can be brought back to its source's fullness.
 */
export class Relocker {
  readonly counts: RelockCounts = { identicalFrames: 0, relocks: 0, yieldedFrames: 0 };
  readonly cadence: Cadence;
  private readonly clock: GopClock;
  private run: RecodedRun | undefined;
  private runStart = 0;
  private frameCount = 0;
  /**
   * The last I or P frame before any recoded run, which a decoder has exactly; and the buffer's fullness after its B
   * frames.
   */
  private anchor: ExactFrame | undefined;
  private fullnessBits = 0;
  /** Whether that fullness is the source's, so that its next frames can follow. */
  private locked = false;
  private resuming = false;
  /** What is added to temporal_reference until the next GOP header. */
  private referenceShift = 0;
  /** A sequence_end_code is written only once it is known that nothing predicts across it. */
  private trailer = NOTHING;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: EncodeSettings,
    private readonly joiner: Joiner,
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
    const { options, frameCount } = this;
    const endFullnessBits = options.sourceRate ? undefined : closingFullnessBits(options, frameCount);
    if (this.run) this.emit(this.run.finish(endFullnessBits));
    const whole = this.counts.identicalFrames === this.frameCount && this.anchor?.notes.last;
    if (whole) this.joiner.extend(this.trailer);
    else this.joiner.endSequence();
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
    const source = notes && headersOf(notes).sequence;
    const own = this.options.sequence;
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
    const { rate } = frame.notes;
    const { channel, sourceRate = channel } = this.options;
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
    if (this.run || !this.isCopyable(last) || last.frame.type === 'B') return false;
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

  private original({ frame, notes, coded }: ExactFrame, display: number): FrameToJoin {
    const { sequence, picture } = headersOf(notes);
    const temporalReference = (picture.temporalReference + this.referenceShift) % TEMPORAL_REFERENCES;
    return {
      data: coded.subarray(0, coded.length - notes.trailer.length),
      type: picture.type,
      fields: fieldsShown(picture, sequence.progressiveSequence),
      secondFieldOffset: frame.pictures[1]?.startOffset ?? 0,
      display,
      counts: allCloned(sequence),
      stamps: this.referenceShift ? { temporalReference } : undefined,
      settled: { fullnessBits: notes.fullnessBits },
    };
  }

  private copy(step: readonly ExactFrame[]): void {
    const anchor = step[step.length - 1];
    if (headersOf(anchor.notes).group) this.referenceShift = 0;
    for (const n of [step.length - 1, ...step.slice(0, -1).keys()]) {
      const frame = this.original(step[n], this.frameCount + n);
      this.joiner.extend(this.trailer);
      this.joiner.add(this.resuming ? this.rejoin(frame, step[n].notes) : frame);
      this.counts.identicalFrames += Number(!this.resuming);
      this.resuming = false;
      this.trailer = step[n].notes.trailer;
      this.clock.next(this.options.fieldsPerFrame);
    }
    for (const frame of step) this.cadence.follow(this.ownTiming(frame) ?? this.options.timing);
    this.frameCount += step.length;
    this.settle(anchor, anchor.notes.nextFullnessBits, true);
  }

  /**
   * The first frame after a recoded run: loads its matrices, and turns the bits that were kept for that into stuffing.
   */
  private rejoin(frame: FrameToJoin, notes: FrameNotes): FrameToJoin {
    const headers = headersOf(notes);
    const { channel } = this.options;
    const needsMatrices = !headers.hasSequenceHeader && !headers.sequence.mpeg1;
    const data = needsMatrices ? withMatrices(frame.data, headers, headers.matrices) : frame.data;
    const addedBytes = data.length - frame.data.length;
    const loaded = {
      ...frame,
      data,
      secondFieldOffset: frame.secondFieldOffset && frame.secondFieldOffset + addedBytes,
    };
    if (!channel.constantRate) return loaded;
    const start = headers.units.find((unit) => unit.code === PICTURE_START)?.offset ?? 0;
    const vbvDelay = new BufferModel(channel, this.fullnessBits).vbvDelay(start + START_CODE_BYTES);
    const stuffingBytes = Math.max(0, Math.round((this.fullnessBits - notes.fullnessBits) / 8) - addedBytes);
    const pictures = [{ sizeBytes: data.length, stuffingBytes, vbvDelay }];
    return { ...loaded, settled: { fullnessBits: notes.fullnessBits, pictures } };
  }

  private settle(anchor: ExactFrame, fullnessBits: number, locked: boolean): void {
    anchor.frame.retain();
    this.anchor?.frame.release();
    this.anchor = anchor;
    this.fullnessBits = fullnessBits;
    this.locked = locked;
  }

  private recode(step: readonly TimedFrame[]): void {
    const last = step.at(-1);
    if (!last) return;
    this.run ??= this.leave(last);
    const { run } = this;
    this.frameCount += step.length;
    const entry = !last.retimed && this.isEntryPoint(last) ? last : undefined;
    const endFullnessBits = entry
      ? Math.min(entry.notes.nextFullnessBits + MATRICES_BITS, maxFullnessBits(this.options.channel))
      : 0;
    const rejoins =
      entry && run.canReach(endFullnessBits, step.length - 1, 8 * unstuffedBytes(entry.coded) + MATRICES_BITS);
    if (rejoins) {
      entry.frame.coded.hold(entry.coded);
      entry.frame.codedBytes = entry.coded.length;
    }
    for (const { frame, notes, repeated, timing } of step) {
      const source = notes && headersOf(notes).sequence;
      const toCode: FrameToCode = {
        samples: frame,
        guide: notes && frame,
        timing,
        timeCode: this.clock.next(this.options.fieldsPerFrame),
        keep: rejoins && frame === entry.frame,
        type: repeated && frame.type !== 'B' ? 'P' : undefined,
        sequence: source && this.sequenceLike(source),
      };
      this.emit(run.push(toCode, notes && 8 * notes.codedBytes));
    }
    if (!rejoins) return;
    const coded = run.finish(endFullnessBits, true);
    this.emit(coded);
    const leadingFrames = coded.length - 1 - coded.findLastIndex(({ type }) => type === 'I');
    this.referenceShift =
      (leadingFrames - headersOf(entry.notes).picture.temporalReference + TEMPORAL_REFERENCES) % TEMPORAL_REFERENCES;
    this.run = undefined;
    // Stuffing comes in whole bytes.
    this.resuming = run.fullnessBits > endFullnessBits - 8;
    this.settle(entry, run.fullnessBits, this.resuming);
    this.counts.relocks += Number(this.locked);
  }

  /** The output's sequence, with a source's aspect and matrices. */
  private sequenceLike(source: SequenceHeader): SequenceHeader | undefined {
    const { aspectRatioInformation, matrices, display } = source;
    return this.isOurKind(source) ? { ...this.options.sequence, aspectRatioInformation, matrices, display } : undefined;
  }

  /** Starts a recoded run, whose first I or P frame is `first`. */
  private leave(first: RecoveredFrame): RecodedRun {
    const { anchor, workspace } = this;
    const { channel, averageBitRate, sourceRate, fieldsPerFrame } = this.options;
    const followsSource = sourceRate !== undefined;
    const averageFrameBits = fieldsPerFrame * bitsPerField({ ...channel, bitRate: averageBitRate });
    const full = maxFullnessBits(channel);
    this.runStart = this.frameCount;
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
    this.joiner.extend(new Uint8Array(stuffingBytes));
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
  private stampsLikeSource(fullnessBits: number): Stamps {
    const { sequence, channel, sourceDelay } = this.options;
    const stamps = { bitRate: sequence.bitRate, vbvBufferBits: sequence.vbvBufferBits };
    if (channel.constantRate || sourceDelay === undefined) return stamps;
    const trueDelay = new BufferModel({ ...channel, constantRate: true }, fullnessBits).vbvDelay(0);
    return { ...stamps, vbvDelay: Math.min(sourceDelay, trueDelay) };
  }

  private emit(coded: readonly RecodedFrame[]): void {
    for (const frame of coded) {
      const display = this.runStart + frame.display;
      const settled = { fullnessBits: frame.bufferBits };
      this.joiner.add({ ...frame, display, stamps: this.stampsLikeSource(frame.bufferBits), settled });
      this.counts.yieldedFrames += Number(frame.yielded);
    }
  }
}

function unstuffedBytes(coded: Uint8Array): number {
  return coded.findLastIndex((byte) => byte !== 0) + 1;
}
