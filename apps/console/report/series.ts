// A report's pictures, gathered into as many columns as a plot can show.
import type { PictureReport } from '../api/types.js';
import { totalOf } from './treatments.js';

interface Column {
  /** Shares of the column's macroblocks. A few that were recoded stay visible, however many were not. */
  fresh: number;
  recoded: number;
  /** Bits a second, over the second around each picture: the highest. */
  rate: number;
  /** The buffer just before a picture leaves it, at its fullest, and just after, at its emptiest. */
  fullestBits: number;
  emptiestBits: number;
}

const MOST_COLUMNS = 1000;
const LEAST_VISIBLE_SHARE = 0.03;

function rates(pictures: readonly PictureReport[], picturesPerSecond: number): number[] {
  const window = Math.min(pictures.length, Math.max(1, Math.round(picturesPerSecond)));
  const sums = [0];
  for (const { bits } of pictures) sums.push(sums[sums.length - 1] + bits);
  return pictures.map((_, n) => {
    const first = Math.max(0, Math.min(n - (window >> 1), pictures.length - window));
    return ((sums[first + window] - sums[first]) * picturesPerSecond) / window;
  });
}

export function columnsOf(pictures: readonly PictureReport[], picturesPerSecond: number): Column[] {
  const count = Math.min(pictures.length, MOST_COLUMNS);
  const rateAt = rates(pictures, picturesPerSecond);
  return Array.from({ length: count }, (_, n) => {
    const first = Math.floor((n * pictures.length) / count);
    const end = Math.floor(((n + 1) * pictures.length) / count);
    const group = pictures.slice(first, end);
    const sum = (part: (picture: PictureReport) => number): number =>
      group.reduce((total, picture) => total + part(picture), 0);
    const share = (macroblocks: number): number =>
      macroblocks && Math.max(LEAST_VISIBLE_SHARE, macroblocks / sum(totalOf));
    return {
      fresh: share(sum(({ fresh }) => fresh)),
      recoded: share(sum(({ fresh, refitted }) => fresh + refitted)),
      rate: Math.max(...rateAt.slice(first, end)),
      fullestBits: Math.max(...group.map(({ bufferBits }) => bufferBits)),
      emptiestBits: Math.min(...group.map(({ bufferBits, bits }) => bufferBits - bits)),
    };
  });
}

/** The next round figure at or above a value, for the top of an axis. */
export function roundUp(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(Math.max(1, value)));
  return decade * ([1, 1.5, 2, 3, 4, 5, 6, 8].find((step) => step * decade >= value) ?? 10);
}
