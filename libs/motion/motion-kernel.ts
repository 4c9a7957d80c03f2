import { Kernel, kernelModule, type MotionExports } from '#kernel';
import { type FrameFormat, InputError } from '#support';

export type PictureShape = Pick<FrameFormat, 'width' | 'height' | 'chroma'>;

/** A field has one vector for each square of this many samples. */
export const CELL_SAMPLES = 8;
const MAX_SIDE_SAMPLES = 4096;

/** Refuses pictures too large for the kernel's memory. */
export function checkMotionSize(name: string, { width, height }: PictureShape): void {
  if (Math.max(width, height) <= MAX_SIDE_SAMPLES) return;
  throw new InputError(
    `${name}: is ${width}x${height}, and motion is measured in pictures of up to ${MAX_SIDE_SAMPLES} samples a side`,
  );
}

export function motionKernel(shape: PictureShape): Kernel<MotionExports> {
  checkMotionSize('the picture', shape);
  const kernel = new Kernel<MotionExports>(kernelModule('motion'));
  kernel.exports.configure(shape.width, shape.height, shape.chroma === '444' ? 0 : 1, shape.chroma === '420' ? 1 : 0);
  return kernel;
}
