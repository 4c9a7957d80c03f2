import type { FrameReport, Report } from './job.js';

/** A report's macroblock counts, from those of its frames. */
export function macroblockTotals(
  pictures: readonly FrameReport[],
  columns: number,
  rows: number,
): NonNullable<Report['macroblocks']> {
  const totals = { columns, rows, cloned: 0, refitted: 0, fresh: 0 };
  for (const picture of pictures)
    for (const name of ['cloned', 'refitted', 'fresh'] as const) totals[name] += picture[name];
  return totals;
}
