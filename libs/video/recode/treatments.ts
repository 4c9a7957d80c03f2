import { CLONED, FRESH, MISSING, REFITTED } from '#kernel';
import type { MacroblockCounts } from './types.js';

const LETTERS: Record<number, string> = { [MISSING]: 'f', [CLONED]: 'c', [REFITTED]: 'r', [FRESH]: 'f' };

/** Counts a frame's macroblocks from its pictures' statuses. Two fields' rows are taken by turns. */
export function countTreatments(pictures: readonly Uint8Array[], columns: number): MacroblockCounts {
  const totals: Record<string, number> = { c: 0, r: 0, f: 0 };
  const runs: string[] = [];
  let status = pictures[0][0];
  let length = 0;
  const endRun = (): void => {
    totals[LETTERS[status]] += length;
    runs.push(length + LETTERS[status]);
  };
  for (let rowStart = 0; rowStart < pictures[0].length; rowStart += columns) {
    for (const statuses of pictures) {
      for (let at = rowStart; at < rowStart + columns; at++, length++) {
        if (statuses[at] === status) continue;
        endRun();
        status = statuses[at];
        length = 0;
      }
    }
  }
  endRun();
  return { cloned: totals.c, refitted: totals.r, fresh: totals.f, ...(runs.length > 1 && { map: runs.join('') }) };
}
