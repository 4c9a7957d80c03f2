import type { Kernel, VideoExports } from '#kernel';

/** How much of a stream's levels the samples gave. */
export interface LevelCounts {
  /** The coded coefficients. */
  coefficients: number;
  /** Those that the samples would give wrongly, or that were escaped needlessly. */
  corrections: number;
  /** Those of blocks that reach outside the picture, such as below line 1080, which are carried whole. */
  hiddenCoefficients: number;
}

export function noLevels(): LevelCounts {
  return { coefficients: 0, corrections: 0, hiddenCoefficients: 0 };
}

/** Moves what the kernel has counted since the last call into `counts`. */
export function takeTallies(kernel: Kernel<VideoExports>, counts: LevelCounts): void {
  const tallies = kernel.int32s(kernel.exports.talliesAddress(), 3);
  counts.coefficients += tallies[0];
  counts.corrections += tallies[1];
  counts.hiddenCoefficients += tallies[2];
  tallies.fill(0);
}
