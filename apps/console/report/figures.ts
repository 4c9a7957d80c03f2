import { formatBitRate } from '#support';
import { formatCount, formatSize, inWords, properName } from '../common/format.js';

const SHOWN_ELSEWHERE = ['type', 'output', 'warnings', 'macroblocks'];

function describeFigure([key, value]: [string, unknown]): [name: string, text: string] {
  if (typeof value === 'boolean') return [inWords(key), value ? 'Yes' : 'No'];
  if (typeof value !== 'number') return [inWords(key), properName(String(value))];
  if (key === 'sizeBytes') return ['File size', formatSize(value)];
  return [inWords(key), /bitrate$/i.test(key) ? formatBitRate(value) : formatCount(value)];
}

/**
 * The figures that a kind of job adds to its report, but for lists: the loose ones, then each group under its own
 * title.
 */
export function figureGroups(report: object, title = 'Figures'): { title: string; figures: Record<string, string> }[] {
  const isShownElsewhere = (key: string, value: unknown): boolean =>
    SHOWN_ELSEWHERE.includes(key) && typeof value !== 'number';
  const entries = Object.entries(report).filter(
    ([key, value]) => value !== null && !Array.isArray(value) && !isShownElsewhere(key, value),
  );
  const loose = entries.filter(([, value]) => typeof value !== 'object').map(describeFigure);
  const groups = entries.flatMap(([key, value]) =>
    typeof value === 'object' ? figureGroups(value, inWords(key)) : [],
  );
  return loose.length ? [{ title, figures: Object.fromEntries(loose) }, ...groups] : groups;
}
