import { Kernel, kernelModule } from '#kernel';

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
