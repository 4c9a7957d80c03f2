import { type FrameFormat, InputError, rational, UsageError } from '#support';
import { type ByteSource, type Locator, openSource } from '../../io/source.js';
import {
  type BasebandSource,
  eachFrame,
  endsInsideFrame,
  MAX_BASEBAND_SIDE,
  type RawFormat,
} from '../../model/baseband.js';
import { V210Codec, v210FrameBytes } from './codec.js';

export class V210Reader implements BasebandSource {
  readonly format: FrameFormat;
  readonly frameCount: number;
  private readonly source: ByteSource;
  private readonly codec: V210Codec;
  private frame = 0;

  constructor(
    locator: Locator,
    raw: RawFormat,
    readonly name = locator,
  ) {
    const { width, height, frameRate, fieldOrder = 'progressive', sampleAspect = rational(1, 1) } = raw;
    if (![width, height].every((side) => Number.isInteger(side) && side > 0 && side <= MAX_BASEBAND_SIDE)) {
      throw new UsageError(`${name}: ${width}x${height} is not a picture size from 1 to ${MAX_BASEBAND_SIDE} a side`);
    }
    this.format = { width, height, chroma: '422', bitDepth: 10, frameRate, fieldOrder, sampleAspect };
    this.source = openSource(locator, name);
    this.frameCount = this.source.sizeBytes / v210FrameBytes(raw);
    if (this.frameCount === 0) throw new InputError(`${name}: is empty`);
    if (!Number.isInteger(this.frameCount)) {
      throw new InputError(
        `${name}: ends inside frame ${Math.floor(this.frameCount)}, or is not ${width}x${height} v210`,
      );
    }
    this.codec = new V210Codec({ width, height });
  }

  get frames(): Iterable<Uint8Array> {
    return eachFrame(this);
  }

  readInto(target: Uint8Array): boolean {
    const { packed } = this.codec;
    if (this.frame >= this.frameCount) return false;
    if (this.source.readAt(packed, this.frame * packed.length) < packed.length) {
      throw endsInsideFrame(this.name, this.frame);
    }
    this.codec.unpack(target);
    this.frame++;
    return true;
  }

  seek(frame: number): void {
    this.frame = frame;
  }

  close(): void {
    this.frame = this.frameCount;
  }
}
