import type { Kernel } from '#kernel';
import type { VideoExports } from '#video';

/** WebAssembly takes a boolean as a number. */
type Flag = boolean | number;

/** What libs/kernel/assembly/video/mole exports. Pictures, frames and buffers are addresses. */
export interface MoleExports extends VideoExports {
  selectStudio(samples: number, width: number, height: number, messages: number, seeds: number, states: number): void;
  limitSamples(to: number, from: number, length: number): void;
  raisePlane(to: number, from: number, fromStride: number, width: number, height: number): void;
  lowerPlane(to: number, toStride: number, from: number, width: number, height: number): void;
  raiseChroma(to: number, from: number, fromStride: number, fromLines: number, byField: Flag): void;
  lowerChroma(to: number, toStride: number, from: number, byField: Flag): void;

  seedCells(): void;
  writeCells(): void;
  readCells(): number;
  packRooms(
    records: number,
    spans: number,
    columns: number,
    rows: number,
    data: number,
    length: number,
    slots: number,
    count: number,
  ): number;
  unpackPictureData(data: number): number;
  unpackRecords(records: number, capacity: number, spans: number, columns: number, rows: number): number;

  selectVisible(width: number, height: number): void;
  talliesAddress(): number;
  omitLevels(picture: number, omit: Flag): void;
  describeMacroblocks(
    picture: number,
    shown: number,
    prediction: number,
    spans: number,
    firstOffset: number,
    scratchEnd: number,
    output: number,
  ): number;
  recoverMacroblocks(
    picture: number,
    description: number,
    length: number,
    spans: number,
    stuffingBytes: number,
    restore: Flag,
    spare: number,
    errors: number,
    scratch: number,
  ): void;
  acceptRestored(picture: number, spare: number, errors: number, limit: number): number;
  distrustWildVectors(picture: number): void;

  fillWideLines(wide: number, wideWidth: number, narrow: number, width: number, fillers: number, count: number): void;
  liftLines(narrow: number, width: number, carriers: number): void;
  unliftLines(narrow: number, width: number, carriers: number): void;
  scatterCarriers(wide: number, wideWidth: number, narrow: number, width: number, carriers: number): void;
  gatherCarriers(wide: number, wideWidth: number, narrow: number, width: number, carriers: number): void;
  seedFillers(wide: number, wideWidth: number, fillers: number, count: number): void;
  lowPassUntrusted(wide: number, wideWidth: number, narrow: number, width: number, filters: number): void;
}

export function moleExports(kernel: Kernel<VideoExports>): MoleExports {
  return kernel.exports as MoleExports;
}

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
  const tallies = kernel.int32s(moleExports(kernel).talliesAddress(), 3);
  counts.coefficients += tallies[0];
  counts.corrections += tallies[1];
  counts.hiddenCoefficients += tallies[2];
  tallies.fill(0);
}
