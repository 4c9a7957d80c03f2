// Three ways to predict a picture's luma from the one before, as AEG's paper compares them. Each gives its squared
// error.
import { type MotionField, VALUES_PER_CELL } from '#motion';

export interface Luma {
  samples: Uint8Array;
  width: number;
  height: number;
}

const MACROBLOCK = 16;
const BLOCK = 8;
const RANGE = 15;

function matchError(wanted: Luma, { samples, width }: Luma, at: number, shift: number, limit: number): number {
  let error = 0;
  for (let line = at; line < at + MACROBLOCK * width && error < limit; line += width) {
    for (let n = line; n < line + MACROBLOCK; n++) error += (wanted.samples[n] - samples[n + shift]) ** 2;
  }
  return error;
}

/** H.261 3.2.3: taps of 1/4, 1/2, 1/4 each way, but not across the edge of an 8x8 block. */
function filteredError(wanted: Luma, { samples, width }: Luma, at: number, shift: number): number {
  const reach = (place: number): number => (place % BLOCK === 0 || place % BLOCK === BLOCK - 1 ? 0 : 1);
  let error = 0;
  for (let y = 0; y < MACROBLOCK; y++) {
    for (let x = 0; x < MACROBLOCK; x++) {
      const n = at + y * width + x;
      const across = reach(x);
      const down = reach(y) * width;
      const row = (centre: number): number => samples[centre - across] + 2 * samples[centre] + samples[centre + across];
      error +=
        (wanted.samples[n] - ((row(n + shift - down) + 2 * row(n + shift) + row(n + shift + down) + 8) >> 4)) ** 2;
    }
  }
  return error;
}

/**
 * A full search of whole samples for each macroblock; and the same with the loop filter wherever that lessens the
 * error.
 */
export function blockMatchingErrors(wanted: Luma, before: Luma): { plain: number; filtered: number } {
  const { width, height } = wanted;
  const errors = { plain: 0, filtered: 0 };
  for (let top = 0; top < height; top += MACROBLOCK) {
    for (let left = 0; left < width; left += MACROBLOCK) {
      const at = top * width + left;
      let least = matchError(wanted, before, at, 0, Infinity);
      let best = 0;
      for (let y = Math.max(-RANGE, -top); y <= Math.min(RANGE, height - MACROBLOCK - top); y++) {
        for (let x = Math.max(-RANGE, -left); x <= Math.min(RANGE, width - MACROBLOCK - left); x++) {
          const error = matchError(wanted, before, at, y * width + x, least);
          if (error < least) {
            least = error;
            best = y * width + x;
          }
        }
      }
      errors.plain += least;
      errors.filtered += Math.min(least, filteredError(wanted, before, at, best));
    }
  }
  return errors;
}

/** Catmull-Rom taps for each quarter of a sample, in 128ths. */
const TAPS = [
  [0, 128, 0, 0],
  [-9, 111, 29, -3],
  [-8, 72, 72, -8],
  [-3, 29, 111, -9],
];
const within = (value: number, count: number): number => Math.min(Math.max(value, 0), count - 1);

function sampleAt({ samples, width, height }: Luma, quartersX: number, quartersY: number): number {
  let sum = 0;
  for (let y = 0; y < 4; y++) {
    const line = within((quartersY >> 2) + y - 1, height) * width;
    for (let x = 0; x < 4; x++) {
      sum += TAPS[quartersY & 3][y] * TAPS[quartersX & 3][x] * samples[line + within((quartersX >> 2) + x - 1, width)];
    }
  }
  return sum / 128 ** 2;
}

/** Each sample is a blend of what the four nearest cells' vectors lead to. */
export function denseFieldError(wanted: Luma, before: Luma, { cells, columns, rows }: MotionField): number {
  let error = 0;
  for (let n = 0; n < wanted.width * wanted.height; n++) {
    const x = n % wanted.width;
    const y = Math.floor(n / wanted.width);
    const across = (x + 0.5) / BLOCK - 0.5;
    const down = (y + 0.5) / BLOCK - 0.5;
    let predicted = 0;
    for (let corner = 0; corner < 4; corner++) {
      const column = Math.floor(across) + (corner & 1);
      const row = Math.floor(down) + (corner >> 1);
      const cell = (within(row, rows) * columns + within(column, columns)) * VALUES_PER_CELL;
      const weight = (1 - Math.abs(across - column)) * (1 - Math.abs(down - row));
      predicted += weight * sampleAt(before, 4 * x + cells[cell], 4 * y + cells[cell + 1]);
    }
    error += (wanted.samples[n] - within(Math.round(predicted), 256)) ** 2;
  }
  return error;
}
