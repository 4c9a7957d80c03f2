import { Kernel, kernelModule } from '#kernel';
import { chromaSize, type FrameFormat } from '#support';

/** libs/kernel/assembly/mix. */
export interface MixExports {
  blend(under: number, over: number, length: number, weight: number): void;
  blendMasked(under: number, over: number, mask: number, length: number, opacity: number): void;
  lumaKeyMask(mask: number, luma: number, length: number): void;
  narrow(to: number, from: number, length: number): void;
  resampleRows(
    to: number,
    toStride: number,
    width: number,
    from: number,
    fromStride: number,
    lines: number,
    table: number,
    taps: number,
  ): void;
  resampleColumns(
    to: number,
    toStride: number,
    lines: number,
    from: number,
    width: number,
    lineStep: number,
    table: number,
    taps: number,
  ): void;
  wipeMaskRow(
    mask: number,
    across: number,
    width: number,
    down: number,
    join: number,
    edge: number,
    gain: number,
  ): void;
}

export type MixKernel = Kernel<MixExports>;

export function newMixKernel(): MixKernel {
  return new Kernel<MixExports>(kernelModule('mix'));
}

/** One plane of a frame laid out as in Y4M, in samples. */
export interface PackedPlane {
  offset: number;
  width: number;
  height: number;
}

export function packedPlanes(format: Pick<FrameFormat, 'width' | 'height' | 'chroma'>): PackedPlane[] {
  const { width, height } = format;
  const chroma = chromaSize(format);
  return [
    { offset: 0, width, height },
    ...[0, 1].map((n) => ({ offset: width * height + n * chroma.width * chroma.height, ...chroma })),
  ];
}

/** Fills an 8-bit frame with black. */
export function fillBlack(samples: Uint8Array, { width, height }: Pick<FrameFormat, 'width' | 'height'>): Uint8Array {
  return samples.fill(16, 0, width * height).fill(128, width * height);
}
