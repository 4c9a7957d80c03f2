import { UsageError } from './errors.js';

const MULTIPLIERS: Record<string, number> = { '': 1, k: 1e3, m: 1e6 };

/** Reads `3M`, `3000k` or `3000000` as bits a second. */
export function parseBitRate(text: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*([km]?)$/i.exec(text.trim());
  const rate = match ? Math.round(Number(match[1]) * MULTIPLIERS[match[2].toLowerCase()]) : 0;
  if (rate <= 0 || !Number.isSafeInteger(rate)) {
    throw new UsageError(`"${text}" is not a bit rate; write it as 3M, 3000k or 3000000`);
  }
  return rate;
}

export function formatBitRate(bitsPerSecond: number): string {
  return bitsPerSecond >= 1e6
    ? `${+(bitsPerSecond / 1e6).toFixed(2)} Mbit/s`
    : `${+(bitsPerSecond / 1e3).toFixed(1)} kbit/s`;
}
