import { greatestCommonDivisor, rational, type Rational } from '#support';
import { TICKS_PER_SECOND, TR_MODULUS } from './format.js';

/** Rates that coders fit to the clock by dropping a tick now and then. */
// prettier-ignore
const FITTED_RATES = [
  [25, 1], [24, 1], [20, 1], [15, 1], [25, 2], [12, 1], [10, 1], [25, 3], [8, 1], [25, 4], [6, 1], [5, 1],
];

export interface Timing {
  frameRate: Rational;
  /** The frame at which each picture is first shown. Absent where there is one frame for each picture. */
  codedFrames?: number[];
}

/** The ticks from one picture to the next at a rate. 30 a second passes for the clock's own 29.97. */
export function ticksPerPicture({ numerator, denominator }: Rational): number {
  return Math.max(1, (TICKS_PER_SECOND * denominator) / numerator);
}

/** Each picture's time, in ticks from the first. */
export function ticksOf(temporalReferences: readonly number[]): number[] {
  const steps = temporalReferences
    .slice(1)
    .map((value, n) => (value - temporalReferences[n] + TR_MODULUS) % TR_MODULUS);
  // The same TR twice means 32 ticks; but a coder that repeats it often is not counting, or is running too fast.
  const repeatTicks = 4 * steps.filter((step) => !step).length > steps.length ? 1 : TR_MODULUS;
  const ticks = [0];
  steps.forEach((step, n) => ticks.push(ticks[n] + (step || repeatTicks)));
  return ticks;
}

/** Whether the times are a steady rate's, rounded to ticks. */
function fitsRate(ticks: readonly number[], rate: Rational): boolean {
  const period = ticksPerPicture(rate);
  let least = 0;
  let most = 0;
  ticks.forEach((tick, n) => {
    least = Math.min(least, tick - n * period);
    most = Math.max(most, tick - n * period);
  });
  return most - least < 1;
}

/**
 * The frame rate that shows every picture at its time. Where pictures are skipped unevenly, some frames are repeats.
 */
export function timingOf(ticks: readonly number[]): Timing {
  const last = ticks[ticks.length - 1];
  if (last === ticks.length - 1) return { frameRate: rational(30000, 1001) };
  const step = ticks.reduce(greatestCommonDivisor);
  const steady = FITTED_RATES.map(([numerator, denominator]) => rational(numerator, denominator))
    .filter((rate) => fitsRate(ticks, rate))
    .map((rate) => ({ rate, drift: Math.abs(last - (ticks.length - 1) * ticksPerPicture(rate)) }))
    .sort((a, b) => a.drift - b.drift)
    .at(0);
  if (steady) return { frameRate: steady.rate };
  const frameRate = rational(30000, 1001 * step);
  return last === step * (ticks.length - 1)
    ? { frameRate }
    : { frameRate, codedFrames: ticks.map((tick) => tick / step) };
}
