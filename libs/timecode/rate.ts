import type { Rational } from '#support';

/** How frames are labelled. Drop frame changes the labels, never the rate. */
export interface Timebase {
  /** Labels in a second: 24 for 23.976, 30 for 29.97. */
  framesPerSecond: number;
  dropFrame: boolean;
}

/** The rates that MPEG video can signal, by name. */
export const FRAME_RATES: Readonly<Record<string, Rational>> = {
  '23.976': { numerator: 24000, denominator: 1001 },
  '24': { numerator: 24, denominator: 1 },
  '25': { numerator: 25, denominator: 1 },
  '29.97': { numerator: 30000, denominator: 1001 },
  '30': { numerator: 30, denominator: 1 },
  '50': { numerator: 50, denominator: 1 },
  '59.94': { numerator: 60000, denominator: 1001 },
  '60': { numerator: 60, denominator: 1 },
};

/** Wide enough for `23.98`, too narrow to confuse 23.976 with 24. */
const RATE_TOLERANCE = 0.01;

/** The standard rate that a number of frames a second stands for, if any. */
export function standardFrameRate(framesPerSecond: number): Rational | undefined {
  return Object.values(FRAME_RATES).find(
    (rate) => Math.abs(rate.numerator / rate.denominator - framesPerSecond) < RATE_TOLERANCE,
  );
}

/** Reads `25`, `29.97`, `23.98` or `30000/1001`; undefined if it is not a standard rate. */
export function parseFrameRate(text: string): Rational | undefined {
  const match = /^(\d+(?:\.\d+)?)(?:\/(\d+))?$/.exec(text.trim());
  return match ? standardFrameRate(Number(match[1]) / Number(match[2] ?? 1)) : undefined;
}

export function formatFrameRate(rate: Rational): string {
  return String(+(rate.numerator / rate.denominator).toFixed(3));
}

export function sameFrameRate(a: Rational, b: Rational): boolean {
  return a.numerator * b.denominator === b.numerator * a.denominator;
}

/** The timebase of a rate. `dropFrame` is ignored at rates that have no drop-frame labels. */
export function timebaseOf(rate: Rational, dropFrame = false): Timebase {
  const framesPerSecond = Math.max(1, Math.round(rate.numerator / rate.denominator));
  return { framesPerSecond, dropFrame: dropFrame && framesPerSecond % 30 === 0 };
}
