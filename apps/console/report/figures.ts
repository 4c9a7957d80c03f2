import { formatBitRate } from '#support';
import { formatCount } from '../common/format.js';

const SHOWN_ELSEWHERE = ['type', 'output', 'warnings', 'macroblocks'];

function formatFigure(name: string, value: unknown): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value !== 'number') return String(value);
  return /bit ?rate$/.test(name) ? formatBitRate(value) : formatCount(value);
}

function flatten(figures: object, prefix = ''): [name: string, text: string][] {
  return Object.entries(figures).flatMap(([key, value]): [string, string][] => {
    const name = prefix + key.replace(/[A-Z]/g, ' $&').toLowerCase();
    if (value === null || Array.isArray(value) || SHOWN_ELSEWHERE.includes(name)) return [];
    return typeof value === 'object' ? flatten(value, `${name}: `) : [[name[0].toUpperCase() + name.slice(1), formatFigure(name, value)]];
  });
}

/** The figures that a kind of job adds to its report, but for lists. `slices.copied` is named "Slices: copied". */
export function ownFigures(report: object): Record<string, string> {
  return Object.fromEntries(flatten(report));
}
