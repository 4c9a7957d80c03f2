import type { H261Exports, Kernel } from '#kernel';
import { frameBytes, type FrameFormat, type FrameSource, InputError } from '#support';
import { MotionTracker, VALUES_PER_CELL } from '#motion';
import {
  FREEZE_RELEASE,
  h261Kernel,
  type H261Size,
  H261_SIZES,
  PICTURE_HEADER_BITS,
  PLAIN_PICTURE_TYPE,
  TICKS_PER_SECOND,
} from './format.js';
import { RateControl } from './rate-control.js';
import { type ByteSink, checkH261BitRate, type H261Summary, StreamWriter } from './stream-writer.js';
import { ticksPerPicture } from './timing.js';

export interface H261EncodeOptions {
  /** Bits a second. */
  bitRate: number;
  /** Called with the number of frames coded, once a picture. */
  progress?(frames: number): Promise<void>;
}

export const MAX_H261_PICTURE_RATE = 30;
const MAX_QUANT = 31;
/** The squared error that a bit is worth, over the square of the quantiser. */
const LAMBDA_FACTOR = 0.8;
/** A CIF picture with every coefficient escaped is smaller. */
const MAX_CODED_BYTES = 1 << 19;

/** The size that frames have, if H.261 can code them as they are. */
export function h261SizeOf({ width, height, chroma, bitDepth }: FrameFormat): H261Size | undefined {
  if (chroma !== '420' || bitDepth !== 8) return undefined;
  return (['qcif', 'cif'] as const).find(
    (size) => H261_SIZES[size].width === width && H261_SIZES[size].height === height,
  );
}

/** Codes one picture after another, each as often as rate control asks. */
class PictureCoder {
  private readonly kernel: Kernel<H261Exports>;
  private readonly tracker: MotionTracker;
  private readonly source: number;
  private readonly field: number;
  private readonly frames: number[];
  private readonly scratchEnd: number;
  private readonly output: number;
  private bits = 0;

  constructor(size: H261Size, format: FrameFormat) {
    const kernel = h261Kernel(size);
    this.kernel = kernel;
    this.tracker = new MotionTracker(format.width, format.height);
    this.source = kernel.allocate(frameBytes(format));
    this.field = kernel.allocate(((format.width * format.height) / 64) * VALUES_PER_CELL * 2);
    this.frames = [0, 1].map(() => kernel.allocate(frameBytes(format)));
    this.scratchEnd = kernel.allocate(MAX_CODED_BYTES) + MAX_CODED_BYTES;
    this.output = kernel.allocate(MAX_CODED_BYTES);
  }

  load(frame: Uint8Array): void {
    const { cells } = this.tracker.next(frame);
    const [reconstruction, reference] = this.frames.reverse();
    this.kernel.bytes(this.source, frame.length).set(frame);
    this.kernel.int16s(this.field, cells.length).set(cells);
    this.kernel.exports.setPictures(this.source, reference, reconstruction, this.field);
  }

  /** Codes the picture and gives its bits, its header included. */
  attempt(coarseness: number): number {
    const quant = Math.min(Math.max(Math.round(coarseness), 1), MAX_QUANT);
    this.bits = this.kernel.exports.writeGroups(quant, LAMBDA_FACTOR * coarseness ** 2, this.scratchEnd, this.output);
    return PICTURE_HEADER_BITS + this.bits;
  }

  /** Writes the last attempt's groups. */
  keep(writer: StreamWriter): void {
    this.kernel.exports.keepPicture();
    writer.putBits(this.kernel.bytes(this.output, Math.ceil(this.bits / 8)), 0, this.bits);
  }
}

/** Codes QCIF or CIF frames, one picture each, at a constant bit rate. */
export async function encodeH261(
  source: FrameSource,
  sink: ByteSink,
  { bitRate, progress }: H261EncodeOptions,
): Promise<H261Summary> {
  const { name, format, frameCount } = source;
  const size = h261SizeOf(format);
  const rate = format.frameRate.numerator / format.frameRate.denominator;
  checkH261BitRate(bitRate);
  if (!size) throw new InputError(`${name}: H.261 codes only 8-bit 4:2:0 pictures of 176x144 or 352x288`);
  if (rate < 1 || rate > MAX_H261_PICTURE_RATE) {
    throw new InputError(
      `${name}: H.261 codes from 1 to ${MAX_H261_PICTURE_RATE} pictures a second, not ${+rate.toFixed(3)}`,
    );
  }
  const period = ticksPerPicture(format.frameRate);
  const { maxPictureBits } = H261_SIZES[size];
  const control = new RateControl({
    bitRate,
    picturesPerSecond: TICKS_PER_SECOND / period,
    maxPictureBits,
    pictureCount: frameCount,
  });
  const coder = new PictureCoder(size, format);
  const writer = new StreamWriter(sink, size, bitRate);
  let picture = 0;
  for await (const frame of source.frames) {
    coder.load(frame);
    const buffer = { backlogBits: writer.backlogBits, leastBits: writer.leastBits(period) };
    control.codePicture(buffer, (coarseness) => coder.attempt(coarseness));
    writer.beginPicture(Math.round(picture * period), PLAIN_PICTURE_TYPE | (picture ? 0 : FREEZE_RELEASE));
    coder.keep(writer);
    writer.endPicture(period);
    picture++;
    await progress?.(picture);
  }
  if (!picture) throw new InputError(`${name}: has no frames`);
  return writer.finish();
}
