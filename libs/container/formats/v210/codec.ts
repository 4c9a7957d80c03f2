import { chromaSize, frameBytes, type FrameFormat } from '#support';
import { copyParts } from '../../io/parts.js';
import { newKernel } from '../../payload/kernel.js';

/** Lines are padded to 48 pixels, which take 128 bytes. */
const BLOCK_PIXELS = 48;
const BLOCK_BYTES = 128;

type Size = Pick<FrameFormat, 'width' | 'height'>;

const v210LineBytes = (width: number): number => Math.ceil(width / BLOCK_PIXELS) * BLOCK_BYTES;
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
