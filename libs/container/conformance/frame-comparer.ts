import { chromaSize, frameBytes, type FrameFormat } from '#support';
import { newKernel } from '../payload/kernel.js';

const MACROBLOCK_SIDE = 16;

/** Measures how two 8-bit frames of one size differ, macroblock by macroblock. */
export class FrameComparer {
  readonly columns: number;
  readonly rows: number;
  private readonly kernel = newKernel();
  private readonly frames: number[];
  private readonly errors: number;
  private readonly sizeBytes: number;

  constructor(
    private readonly format: FrameFormat,
    private readonly withChroma: boolean,
  ) {
    this.columns = Math.ceil(format.width / MACROBLOCK_SIDE);
    this.rows = Math.ceil(format.height / MACROBLOCK_SIDE);
    this.sizeBytes = withChroma ? frameBytes(format) : format.width * format.height;
    this.frames = [this.kernel.allocate(this.sizeBytes), this.kernel.allocate(this.sizeBytes)];
    this.errors = this.kernel.allocate(4 * this.columns * this.rows);
  }

  /**
   * Gives the luma's sum of squared differences, and each macroblock's over all planes, which is valid until the next
   * call.
   */
  compare(first: Uint8Array, second: Uint8Array): { lumaError: number; errors: Int32Array } {
    const { kernel, format, sizeBytes } = this;
    const [a, b] = this.frames;
    kernel.bytes(a, sizeBytes).set(first.subarray(0, sizeBytes));
    kernel.bytes(b, sizeBytes).set(second.subarray(0, sizeBytes));
    const errors = kernel.int32s(this.errors, this.columns * this.rows).fill(0);
    kernel.exports.addBlockErrors(a, b, format.width, format.height, MACROBLOCK_SIDE, MACROBLOCK_SIDE, this.errors);
    const lumaError = errors.reduce((sum, error) => sum + error, 0);
    const { width, height } = chromaSize(format);
    const block = chromaSize({ width: MACROBLOCK_SIDE, height: MACROBLOCK_SIDE, chroma: format.chroma });
    for (let at = format.width * format.height; this.withChroma && at < sizeBytes; at += width * height) {
      kernel.exports.addBlockErrors(a + at, b + at, width, height, block.width, block.height, this.errors);
    }
    return { lumaError, errors };
  }
}
