import type { Kernel, MotionExports } from '#kernel';
import { CELL_SAMPLES, motionKernel } from './motion-kernel.js';

/** Where each 8x8 cell of a picture was in the picture before. */
export interface MotionField {
  columns: number;
  rows: number;
  /** Four values a cell, in raster order: x and y in quarter samples, then two that are the kernel's own. */
  cells: Int16Array;
}

export const VALUES_PER_CELL = 4;

/** Measures true motion from each picture of a sequence back to the one before it. */
export class MotionTracker {
  private readonly kernel: Kernel<MotionExports>;
  private readonly staging: number;
  private readonly field: number;
  private readonly pictures: number[];
  private started = false;

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    const kernel = motionKernel({ width, height, chroma: '420' });
    this.kernel = kernel;
    this.staging = kernel.allocate(width * height);
    this.field = kernel.allocate(kernel.exports.fieldBytes());
    this.pictures = [0, 1].map(() => kernel.allocate(kernel.exports.pictureBytes()));
  }

  /**
   * Takes the next frame, of which only the luma is read. The field, all zero for the first, is valid until the next
   * call.
   */
  next(frame: Uint8Array): MotionField {
    const { kernel, width, height } = this;
    const [current, previous] = this.pictures.reverse();
    kernel.bytes(this.staging, width * height).set(frame.subarray(0, width * height));
    kernel.exports.loadComponent(current, 0, this.staging, width);
    if (this.started) kernel.exports.estimate(current, previous, this.field, 0);
    this.started = true;
    const columns = Math.ceil(width / CELL_SAMPLES);
    const rows = Math.ceil(height / CELL_SAMPLES);
    return { columns, rows, cells: kernel.int16s(this.field, columns * rows * VALUES_PER_CELL) };
  }
}
