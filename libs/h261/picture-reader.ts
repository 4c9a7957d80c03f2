import { type H261Exports, type Kernel, MID_GREY, READER_PADDING_BYTES } from '#kernel';
import { frameBytes, InputError } from '#support';
import { h261Kernel, H261_SIZES } from './format.js';
import { type H261Stream, MAX_PICTURE_BYTES } from './stream.js';

/** In the order of `Fault` in libs/kernel/assembly/h261/read-picture.ts. */
const FAULTS = [
  'is cut short in',
  'has stray bits after',
  'has an invalid group number after',
  'has a quantiser of zero in',
  'has an invalid macroblock address in',
  'has an invalid macroblock type in',
  'has a vector that is invalid or leaves the picture in',
  'has an invalid block pattern in',
  'has an invalid coefficient in',
];
const CUT_SHORT = 1;
const SPAN_VALUES = 3;

/** A group of blocks without its start code, its number or any stuffing, as runs of the bits of `bytes`. */
export interface CodedGroup {
  number: number;
  bytes: Uint8Array;
  spans: [firstBit: number, endBit: number][];
}

/** Reads a stream's pictures in order, as samples or as bits. Either way all their syntax is checked. */
export class PictureReader {
  private readonly kernel: Kernel<H261Exports>;
  private readonly data: number;
  private readonly scratch: number;
  private readonly frames: number[];
  private readonly frameSize: number;
  /** Where the picture before ended. A file whose last picture ends sooner has been cut short. */
  private lastGroup: number;

  constructor(private readonly stream: H261Stream) {
    const kernel = h261Kernel(stream.size);
    this.kernel = kernel;
    this.frameSize = frameBytes({ ...H261_SIZES[stream.size], chroma: '420', bitDepth: 8 });
    this.lastGroup = Math.max(...H261_SIZES[stream.size].groups);
    this.data = kernel.allocate(MAX_PICTURE_BYTES);
    this.scratch = kernel.allocate(MAX_PICTURE_BYTES + READER_PADDING_BYTES);
    this.frames = [0, 1].map(() => kernel.allocate(this.frameSize));
    // What shows through where a first picture is not all intra.
    kernel.bytes(this.frames[0], this.frameSize).fill(MID_GREY);
  }

  /** Decodes a picture onto the last one decoded. The frame is valid until the next call. */
  decode(index: number): Uint8Array {
    const [frame, previous] = this.frames.reverse();
    this.read(index, previous, frame);
    return this.kernel.bytes(frame, this.frameSize);
  }

  /** A picture's groups, with nothing decoded. They are valid until the next call. */
  groups(index: number): CodedGroup[] {
    const bytes = this.read(index, 0, 0);
    const { exports } = this.kernel;
    const values = this.kernel.int32s(exports.spansAddress(), exports.spansFound() * SPAN_VALUES);
    const groups: CodedGroup[] = [];
    for (let at = 0; at < values.length; at += SPAN_VALUES) {
      if (groups.at(-1)?.number !== values[at]) groups.push({ number: values[at], bytes, spans: [] });
      groups[groups.length - 1].spans.push([values[at + 1], values[at + 2]]);
    }
    return groups;
  }

  private read(index: number, previous: number, frame: number): Uint8Array {
    const { exports } = this.kernel;
    const { bytes, firstBit, endBit } = this.stream.picture(index);
    this.kernel.bytes(this.data, bytes.length).set(bytes);
    const fault = exports.readPicture(this.data, firstBit, endBit, this.scratch, previous, frame);
    const group = exports.groupReached();
    const isBareHeader = index > 0 && group === 0 && endBit - exports.bitReached() < 8;
    const endsEarly = index === this.stream.ticks.length - 1 && group < this.lastGroup && !isBareHeader;
    this.lastGroup = group;
    if (!fault && !endsEarly) return bytes;
    // H.263's start code is H.261's too.
    if (fault > CUT_SHORT && index === 0 && group === 0) {
      throw new InputError(`${this.stream.name}: is not H.261, though it starts alike`);
    }
    const cause = `${FAULTS[(fault || CUT_SHORT) - 1]} ${group ? `group ${group}` : 'its header'}`;
    throw this.stream.fault(index, exports.bitReached() - firstBit, cause);
  }
}
