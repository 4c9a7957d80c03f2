import { rational, type Rational, UsageError } from '#support';

const MIN_RATE = 0.01;
const MAX_RATE = 1000;

/** The fraction that a decimal was rounded from, if it was: 29.97 is 30000/1001, and 8.33 is 25/3. */
function unrounded(value: number, decimals: number): Rational | undefined {
  const candidates = [rational(1000 * Math.round(value * 1.001), 1001), rational(Math.round(3 * value), 3)];
  const isRoundingOf = ({ numerator, denominator }: Rational): boolean =>
    +(numerator / denominator).toFixed(decimals) === value;
  return Number.isInteger(value * 10) ? undefined : candidates.find(isRoundingOf);
}

function readFraction(rate: string | number): Rational {
  const text = typeof rate === 'number' ? String(+rate.toFixed(3)) : rate.trim();
  const [, whole = '0', decimals = '', divisor = '1'] = /^(\d{1,6})(?:\.(\d{1,6})|\/(\d{1,6}))?$/.exec(text) ?? [];
  const exact = rational(Number(whole + decimals), Number(divisor) * 10 ** decimals.length);
  return (decimals && unrounded(exact.numerator / exact.denominator, decimals.length)) || exact;
}

/** Reads `50`, `12.5`, `29.97`, `8.33` or `30000/1001`. */
export function parseRetimeRate(rate: string | number | Rational): Rational {
  const exact = typeof rate === 'object' ? rational(rate.numerator, rate.denominator) : readFraction(rate);
  const value = exact.numerator / exact.denominator;
  if (!(value >= MIN_RATE && value <= MAX_RATE)) {
    const range = `from ${MIN_RATE} to ${MAX_RATE}`;
    throw new UsageError(`${JSON.stringify(rate)} is not a frame rate ${range}; write it as 50, 29.97 or 30000/1001`);
  }
  return exact;
}
