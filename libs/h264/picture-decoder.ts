import { type DecodedSlice, decodeSoftly, flipBit, type SliceOutcome, wrongRuns } from '#damage';
import { type H264Exports, Kernel, kernelModule, MID_GREY, READER_PADDING_BYTES } from '#kernel';
import { frameBytes } from '#support';
import type { SequenceParameters } from './parameter-sets.js';
import type { Slice } from './slice-header.js';

/** What was wrong with a picture. */
export interface PictureDamage {
  /** 1 for each macroblock that was concealed; absent where none was. */
  concealed?: Uint8Array;
  /** How each slice went. */
  slices: DecodedSlice[];
}

const HEADER_WORDS = 12 + 32;

/** Decodes pictures of one size, in a kernel of its own. Frames are addresses in that kernel. */
export class PictureDecoder {
  /** Stands in for a reference where there is no other. */
  readonly grey: number;
  private readonly kernel = new Kernel<H264Exports>(kernelModule('h264'));
  private readonly count: number;
  private readonly frames: number[] = [];
  private readonly macroblocks: number;
  private readonly cells: number;
  private readonly endBits: number;
  private readonly header: number;
  private payload = 0;
  private payloadCapacity = 0;

  constructor(
    readonly columns: number,
    readonly rows: number,
  ) {
    const { kernel } = this;
    this.count = columns * rows;
    kernel.exports.initialise();
    this.macroblocks = kernel.allocate(this.count * kernel.exports.macroblockBytes());
    this.cells = kernel.allocate(this.count * kernel.exports.cellBytes());
    this.endBits = kernel.allocate(4 * this.count);
    this.header = kernel.allocate(4 * HEADER_WORDS);
    this.grey = kernel.allocate(this.frameBytes);
    kernel.bytes(this.grey, this.frameBytes).fill(MID_GREY);
  }

  private get frameBytes(): number {
    return this.count * 384;
  }

  /** A frame that is none of those in use. */
  spareFrame(inUse: readonly number[]): number {
    const spare = this.frames.find((frame) => !inUse.includes(frame));
    if (spare !== undefined) return spare;
    const frame = this.kernel.allocate(this.frameBytes);
    this.frames.push(frame);
    return frame;
  }

  /** A frame's samples after cropping, laid out as in Y4M. They last until the next picture is decoded. */
  samples(frame: number, { format, cropLeft, cropTop }: SequenceParameters): Uint8Array {
    const whole = this.kernel.bytes(frame, this.frameBytes);
    if (frameBytes(format) === whole.length) return whole;
    const cropped = Buffer.allocUnsafe(frameBytes(format));
    let to = 0;
    for (const offset of [0, 256 * this.count, 320 * this.count]) {
      const shift = offset ? 1 : 0;
      const [stride, width, lines] = [16 * this.columns, format.width, format.height].map((size) => size >> shift);
      const start = offset + (cropTop >> shift) * stride + (cropLeft >> shift);
      const runs = width === stride ? 1 : lines;
      const runBytes = (width * lines) / runs;
      for (let run = 0, at = start; run < runs; run++, at += stride, to += runBytes) {
        cropped.set(whole.subarray(at, at + runBytes), to);
      }
    }
    return cropped;
  }

  /**
   * Decodes slices, which start at different places, into `frame`. What they leave out is concealed from `previous`, if
   * not 0.
   */
  decode(frame: number, slices: readonly Slice[], listOf: (slice: Slice) => number[], previous: number): PictureDamage {
    const { exports } = this.kernel;
    const ordered = slices.toSorted((a, b) => a.firstMacroblock - b.firstMacroblock);
    exports.startPicture(frame, this.macroblocks, this.columns, this.rows);
    const decodeAll = (isSoft: boolean): DecodedSlice[] =>
      ordered.map((slice, n) =>
        this.decodeSlice(slice, n + 1, ordered[n + 1]?.firstMacroblock ?? this.count, listOf(slice), isSoft),
      );
    let decoded = decodeAll(false);
    // Rival paths are judged by how they meet their neighbours, so those are decoded first.
    if (slices.some(({ unit }) => unit.rivals.length)) {
      exports.describeDamage(this.cells, previous);
      decoded = decodeAll(true);
    }
    const concealed = this.findDamage(decoded, previous);
    exports.filterPicture();
    if (concealed) {
      exports.describeDamage(this.cells, previous);
      exports.concealCanvas();
    }
    return { concealed, slices: decoded };
  }

  private decodeSlice(
    slice: Slice,
    number: number,
    limit: number,
    references: number[],
    isSoft: boolean,
  ): DecodedSlice {
    const { kernel } = this;
    const { payload, rivals } = slice.unit;
    const { parameters, firstMacroblock: first, startBit } = slice;
    if (payload.length > this.payloadCapacity) {
      this.payloadCapacity = 2 * payload.length;
      this.payload = kernel.allocate(2 * this.payloadCapacity + READER_PADDING_BYTES);
    }
    const bytes = kernel.bytes(this.payload, payload.length);
    bytes.set(payload);

    const decode = (): SliceOutcome => {
      const last = bytes[bytes.length - 1];
      const endBit = 8 * bytes.length - 1 - Math.min(7, 31 - Math.clz32(last & -last || 0x80));
      const place = [number, first, limit, startBit, endBit];
      const coding = [slice.qp, parameters.chromaQpOffset, Number(parameters.constrainedIntra)];
      const filter = [slice.filterMode, slice.alphaOffset, slice.betaOffset];
      kernel.int32s(this.header, HEADER_WORDS).set([...place, ...coding, ...filter, references.length, ...references]);
      const scratch = this.payload + this.payloadCapacity;
      const result = kernel.exports.decodeSlice(this.header, this.payload, scratch, this.endBits);
      const end = result < 0 ? ~result : result;
      kernel.exports.discard(end, limit);
      const endBits = kernel.int32s(this.endBits + 4 * first, limit - first);
      // A slice that ends early may only have lost the next one. A demodulator loses nothing, so there it is a fault.
      const isLegal = result === limit || (result >= 0 && !rivals.length);
      const stopBit = endBits[Math.min(end - Number(result >= 0), limit - 1) - first];
      return { first, end, isLegal, endBits: rivals.length ? endBits.slice() : [], stopBit };
    };
    const mismatch = ({ end }: SliceOutcome): number => kernel.exports.blockiness(first, end);
    const inSliceData = rivals.filter(({ bit }) => isSoft && bit >= startBit);
    return decodeSoftly({ decode, flip: (bit) => flipBit(bytes, bit), mismatch }, inSliceData);
  }

  /** Discards the macroblocks that are decoded but wrong, and gives a map of all that are missing, if any are. */
  private findDamage(slices: readonly DecodedSlice[], previous: number): Uint8Array | undefined {
    const { exports } = this.kernel;
    const doubted = slices.filter(({ outcome, rivals }) => !outcome.isLegal || rivals.length);
    if (doubted.length) exports.describeDamage(this.cells, previous);
    const wrong = doubted.flatMap((slice) => wrongRuns(slice, exports));
    if (!wrong.length && slices.reduce((sum, { outcome }) => sum + outcome.end - outcome.first, 0) === this.count) {
      return undefined;
    }
    const missing = new Uint8Array(this.count).fill(1);
    for (const { outcome } of slices) missing.fill(0, outcome.first, outcome.end);
    for (const [first, end] of wrong) {
      exports.discard(first, end);
      missing.fill(1, first, end);
    }
    return missing;
  }
}
