import { Kernel, kernelModule, type MixExports } from '#kernel';

export type MixKernel = Kernel<MixExports>;

export function newMixKernel(): MixKernel {
  return new Kernel<MixExports>(kernelModule('mix'));
}
