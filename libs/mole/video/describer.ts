import { MAX_CODED_MACROBLOCK_BYTES } from '#kernel';
import {
  BufferModel,
  type CodedInput,
  Direction,
  fieldsShown,
  fullnessOfDelay,
  type Picture,
  PICTURE_START,
  Region,
  RemovalClock,
  type SequenceHeader,
  START_CODE_BYTES,
  Status,
  VARIABLE_RATE_DELAY,
  VideoDecoder,
  type VideoFrame,
  decodeInDisplayOrder,
  joinBytes,
} from '#video';
import {
  type FrameNotes,
  identityOf,
  MOST_CODED_FRAME_BYTES,
  type PictureNotes,
  type SourceRate,
} from './frame-notes.js';
import { noLevels, takeTallies } from './level-counts.js';
import type { SidePicture } from './side-file.js';
import { patchBetween, writeKnownSlices } from './slices.js';
import { type MacroblockRecords, SPAN_BYTES } from './studio-picture.js';

/** The most that a macroblock's corrections can take is under twice its own most. */
const MOST_RECORD_BYTES = 2 * MAX_CODED_MACROBLOCK_BYTES;

export interface DescribedFrame {
  frame: VideoFrame;
  /** Absent, with the rest, for a frame whose headers are lost. */
  notes?: FrameNotes;
  inBand?: MacroblockRecords;
  side?: SidePicture[];
}

export interface DescriberOptions {
  rate: SourceRate;
  /** Which forms of description to make. */
  inBand: boolean;
  side: boolean;
  /** The baseband is to hold only the values that SDI carries. */
  limited?: boolean;
}

/** A decoder that also notes all that is needed to code each frame again from its samples. */
export class Describer extends VideoDecoder {
  readonly levels = noLevels();
  private readonly described = new Map<VideoFrame, DescribedFrame>();
  private readonly buffer: BufferModel;
  private readonly clock: RemovalClock;
  private readonly spare: VideoFrame;
  private limitedFrame: VideoFrame | undefined;
  private readonly spans: Region;
  /** The identities of the last two I or P frames, and the notes of the later one. */
  private anchors = [0, 0];
  private anchorNotes: FrameNotes | undefined;
  private bFrames = 0;
  private directions = 0;

  constructor(
    sequence: SequenceHeader,
    private readonly options: DescriberOptions,
  ) {
    super(sequence);
    this.buffer = new BufferModel({ ...options.rate, frameRate: sequence.frameRate }, options.rate.vbvBufferBits);
    this.clock = new RemovalClock(sequence.lowDelay);
    this.spare = this.workspace.frame();
    this.spans = new Region(this.workspace.kernel);
    this.workspace.exports.selectVisible(sequence.width, sequence.height);
  }

  /** Gives the frames in display order. Each is released when the next is asked for. */
  *frames(input: Iterable<CodedInput>): Generator<DescribedFrame> {
    const { anchorEnded } = this;
    function* ending(): Generator<CodedInput> {
      yield* input;
      anchorEnded(true);
    }
    for (const frame of decodeInDisplayOrder(this, ending())) {
      const described = this.described.get(frame) ?? { frame };
      this.described.delete(frame);
      yield described;
    }
  }

  /** A frame as the baseband is to have it. It lasts until the next call. */
  shown(frame: VideoFrame): VideoFrame {
    if (!this.options.limited) return frame;
    this.limitedFrame ??= this.workspace.frame();
    this.workspace.exports.limitSamples(this.limitedFrame.address, frame.address, this.workspace.frameBytes);
    return this.limitedFrame;
  }

  override decode(coded: CodedInput): VideoFrame {
    const frame = super.decode(coded);
    if (!this.options.inBand && !this.options.side) return frame;
    const isB = frame.type === 'B';
    const [forward, backward] = isB ? this.anchors : [this.anchors[1], 0];
    const identity = identityOf(coded.data, forward, backward);
    this.followDelay(frame.pictures[0]);
    if (!isB) this.anchorEnded(false);
    const placing = { identity, forward, backward, place: isB ? this.bFrames++ : 0, fullnessBits: this.fullnessBits };
    const readable =
      coded.data.length <= MOST_CODED_FRAME_BYTES && frame.pictures.every(({ headers }) => headers.units.length > 0);
    const described = readable ? this.describe(frame, coded.data, placing) : { frame };
    this.described.set(frame, described);
    if (!isB) {
      this.anchors = [forward, identity];
      this.anchorNotes = described.notes;
    }
    const { picture, sequence } = frame.pictures[0].headers;
    const fields = this.clock.fieldsAfter(picture.type, fieldsShown(picture, sequence.progressiveSequence));
    this.buffer.remove(Math.min(8 * coded.data.length, this.buffer.fullnessBits), fields);
    return frame;
  }

  private get fullnessBits(): number {
    return Math.round(Math.min(this.buffer.fullnessBits, 2 * this.options.rate.vbvBufferBits));
  }

  /** An I or P frame is shown only after the B frames that follow it, so its notes can speak of them. */
  private readonly anchorEnded = (last: boolean): void => {
    if (this.anchorNotes) {
      Object.assign(this.anchorNotes, { last, place: this.bFrames, nextFullnessBits: this.fullnessBits });
    }
    this.bFrames = 0;
  };

  private followDelay({ headers }: Picture): void {
    const start = headers.units.find((unit) => unit.code === PICTURE_START);
    if (!start || !this.options.rate.constantRate || headers.picture.vbvDelay === VARIABLE_RATE_DELAY) return;
    this.buffer.fullnessBits = fullnessOfDelay(
      this.buffer.channel,
      headers.picture.vbvDelay,
      start.offset + START_CODE_BYTES,
    );
  }

  private describe(
    frame: VideoFrame,
    data: Uint8Array,
    placing: Pick<FrameNotes, 'identity' | 'forward' | 'backward' | 'place' | 'fullnessBits'>,
  ): DescribedFrame {
    let clonable = true;
    const pictures = frame.pictures.map((picture): PictureNotes => {
      const { headers, startOffset, endOffset } = picture;
      const notes = { head: Uint8Array.from(data.subarray(startOffset, headers.slicesOffset)), headers };
      clonable &&= !picture.losses.length && !picture.statuses().some((status) => status !== Status.cloned);
      if (!clonable) return notes;
      const written = picture.writeSlices(data.length);
      const sent = data.subarray(headers.slicesOffset, endOffset);
      if (Buffer.compare(written, sent) === 0) return notes;
      const patch = patchBetween(written, new Uint8Array(sent));
      clonable = patch !== undefined;
      return { ...notes, patch };
    });
    this.directions = 0;
    const shown = this.shown(frame);
    const inBand = this.options.inBand ? this.describeInBand(frame, shown) : undefined;
    const side = this.options.side ? this.describeForSide(frame, shown, inBand ? noLevels() : this.levels) : undefined;
    const notes: FrameNotes = {
      ...placing,
      usesForward: Boolean(this.directions & Direction.forward),
      usesBackward: Boolean(this.directions & Direction.backward),
      clonable,
      limited: Boolean(this.options.limited),
      last: false,
      codedBytes: data.length,
      nextFullnessBits: 0,
      rate: this.options.rate,
      pictures,
      trailer: Uint8Array.from(clonable ? data.subarray(frame.pictures[pictures.length - 1].endOffset) : []),
    };
    return { frame, notes, inBand, side };
  }

  private describeInBand(frame: VideoFrame, shown: VideoFrame): MacroblockRecords {
    const { kernel, columns, rows } = this.workspace;
    const spans = this.spans.reserve(SPAN_BYTES * columns * rows);
    const parts: Uint8Array[] = [];
    for (const picture of frame.pictures) {
      parts.push(this.describeMacroblocks(picture, shown, spans, parts[0]?.length ?? 0));
    }
    takeTallies(kernel, this.levels);
    return {
      records: parts.length > 1 ? joinBytes(parts) : parts[0],
      spans: kernel.bytes(spans, SPAN_BYTES * columns * rows).slice(),
    };
  }

  private describeForSide(frame: VideoFrame, shown: VideoFrame, levels: Describer['levels']): SidePicture[] {
    const exports = this.workspace.exports;
    const pictures = frame.pictures.map((picture) => {
      exports.omitLevels(picture.address, true);
      const slices = writeKnownSlices(picture, frame.codedBytes);
      exports.omitLevels(picture.address, false);
      return { slices, corrections: this.describeMacroblocks(picture, shown, 0, 0) };
    });
    takeTallies(this.workspace.kernel, levels);
    return pictures;
  }

  private describeMacroblocks(picture: Picture, shown: VideoFrame, spans: number, firstOffset: number): Uint8Array {
    const { kernel, scratch, output } = this.workspace;
    const most = picture.macroblockCount * MOST_RECORD_BYTES;
    const scratchEnd = scratch.reserve(most) + most;
    const to = output.reserve(most);
    const exports = kernel.exports;
    const result = exports.describeMacroblocks(
      picture.address,
      shown.address,
      this.spare.address,
      spans,
      firstOffset,
      scratchEnd,
      to,
    );
    this.directions |= result & 15;
    return kernel.bytes(to, result >>> 4).slice();
  }
}
