import type { SequenceHeader } from '#video';

/** The shares of red and of blue in luma (H.262 table 6-9). */
export const LUMA_SHARES = {
  bt601: [0.299, 0.114],
  bt709: [0.2126, 0.0722],
  fcc: [0.3, 0.11],
  smpte240: [0.212, 0.087],
} as const;

export type ColourMatrix = keyof typeof LUMA_SHARES;

const MATRIX_COEFFICIENTS: Record<number, ColourMatrix | undefined> = {
  1: 'bt709',
  4: 'fcc',
  5: 'bt601',
  6: 'bt601',
  7: 'smpte240',
};
const MOST_SD_LINES = 608;

/** The matrix that players assume for pictures that state none. */
export function assumedMatrix(height: number): ColourMatrix {
  return height > MOST_SD_LINES ? 'bt709' : 'bt601';
}

export function matrixOf({ display, height }: SequenceHeader): ColourMatrix {
  return MATRIX_COEFFICIENTS[display?.colour?.[2] ?? 0] ?? assumedMatrix(height);
}

/** The weights of 8-bit red, green and blue in studio-range Y, Cb and Cr, each followed by the level of black. */
export function componentWeights(matrix: ColourMatrix): number[][] {
  const [red, blue] = LUMA_SHARES[matrix];
  const green = 1 - red - blue;
  const scaled = (weights: number[], range: number): number[] => weights.map((weight) => (weight * range) / 255);
  return [
    [...scaled([red, green, blue], 219), 16],
    [...scaled([-red, -green, 1 - blue], 112 / (1 - blue)), 128],
    [...scaled([1 - red, -green, -blue], 112 / (1 - red)), 128],
  ];
}
