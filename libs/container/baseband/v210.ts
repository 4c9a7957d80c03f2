// v210: 10-bit 4:2:2 packed as SDI cards deliver it. A file is bare frames, so its format has to be given.
import { chromaSize, frameBytes, type FrameFormat, InputError, rational, UsageError } from '#support';
import { inputSize, readAt } from '../input-file.js';
import { newKernel } from '../kernel.js';
import { copyParts } from '../mux/packetiser.js';
import { type BasebandSource, eachFrame, MAX_BASEBAND_SIDE } from './source.js';
import { endsInsideFrame } from './y4m-header.js';

/** Lines are padded to 48 pixels, which take 128 bytes. */
const BLOCK_PIXELS = 48;
const BLOCK_BYTES = 128;

export type RawFormat = Pick<FrameFormat, 'width' | 'height' | 'frameRate'> &
  Partial<Pick<FrameFormat, 'fieldOrder' | 'sampleAspect'>>;
type Size = Pick<FrameFormat, 'width' | 'height'>;

export const isV210Path = (path: string): boolean => /\.v210$/i.test(path);
export const v210LineBytes = (width: number): number => Math.ceil(width / BLOCK_PIXELS) * BLOCK_BYTES;
export const v210FrameBytes = ({ width, height }: Size): number => v210LineBytes(width) * height;

/** Converts between planar frames and v210. */
export class V210Codec {
  /** One packed frame: the result of `pack`, and the input of `unpack`. */
  readonly packed: Uint8Array;
  private readonly kernel = newKernel();
  private readonly planar: Uint8Array;
  private readonly planes: Uint8Array[];

  constructor(private readonly size: Size) {
    const format = { ...size, chroma: '422', bitDepth: 10 } as const;
    const chromaBytes = 2 * chromaSize(format).width * size.height;
    const sizes = [v210FrameBytes(size), frameBytes(format), 2 * size.width * size.height, chromaBytes, chromaBytes];
    const addresses = sizes.map((bytes) => this.kernel.allocate(bytes));
    [this.packed, this.planar, ...this.planes] = addresses.map((address, n) => this.kernel.bytes(address, sizes[n]));
  }

  /** `parts` are a frame's bytes, end to end. */
  pack(parts: readonly Uint8Array[]): Uint8Array {
    const { width, height } = this.size;
    copyParts(parts, this.planar);
    this.kernel.exports.packV210(this.planar.byteOffset, width, height, this.packed.byteOffset, v210LineBytes(width));
    return this.packed;
  }

  unpack(target: Uint8Array): void {
    const { width, height } = this.size;
    const [luma, blue, red] = this.planes.map((plane) => plane.byteOffset);
    this.kernel.exports.unpackV210(this.packed.byteOffset, v210LineBytes(width), width, height, luma, blue, red);
    copyParts(this.planes, target);
  }
}

export class V210Reader implements BasebandSource {
  readonly format: FrameFormat;
  readonly frameCount: number;
  private readonly codec: V210Codec;
  private frame = 0;

  constructor(
    private readonly path: string,
    raw: RawFormat,
    readonly name = path,
  ) {
    const { width, height, frameRate, fieldOrder = 'progressive', sampleAspect = rational(1, 1) } = raw;
    if (![width, height].every((side) => Number.isInteger(side) && side > 0 && side <= MAX_BASEBAND_SIDE)) {
      throw new UsageError(`${name}: ${width}x${height} is not a picture size from 1 to ${MAX_BASEBAND_SIDE} a side`);
    }
    this.format = { width, height, chroma: '422', bitDepth: 10, frameRate, fieldOrder, sampleAspect };
    this.frameCount = inputSize(path, name) / v210FrameBytes(raw);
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
    if (readAt(this.path, packed, this.frame * packed.length) < packed.length)
      throw endsInsideFrame(this.name, this.frame);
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
