// Soft input: one signed byte a bit, as a BPSK demodulator gives it. Unless it is inverted, a one is above zero.

/**
 * A path through the bits that leaves the hard decisions at one place. A path's metric is its cumulative squared
 * distance from what was received; no path has less than the hard decisions' own.
 */
export interface Rival {
  bit: number;
  /** Its metric less the hard path's, over twice the noise's variance: the log of the odds against it. */
  metric: number;
}

export interface SoftBytes {
  bytes: Uint8Array;
  /** In order of place. */
  rivals: Rival[];
}

/** Rivals with a greater metric are dropped. */
const BEAM = 7;
/** However bad the channel, at most this share of the bits get a rival. */
const MOST_RIVALS_A_BIT = 1 / 32;
/** The share of a normal distribution that lies more than one deviation below its median. */
const BELOW_ONE_DEVIATION = 0.1587;

/** The magnitude that a share of the values lie below, given how many there are of each. */
function quantile(counts: Uint32Array, total: number, share: number): number {
  let below = 0;
  for (let magnitude = 0; magnitude < counts.length; below += counts[magnitude++]) {
    if (below + counts[magnitude] > share * total) return magnitude - 0.5 + (share * total - below) / counts[magnitude];
  }
  return counts.length;
}

/**
 * Takes the hard decisions on whole bytes' worth of soft bits. The signal's level and its noise are measured from them.
 */
export function decideBits(soft: Int8Array, isInverted = false): SoftBytes {
  const bytes = new Uint8Array(soft.length >> 3);
  const length = 8 * bytes.length;
  const counts = new Uint32Array(129);
  for (let bit = 0; bit < length; bit++) {
    bytes[bit >> 3] |= Number(soft[bit] > 0 !== isInverted) << (~bit & 7);
    counts[Math.abs(soft[bit])]++;
  }
  // Quantiles are not upset by a demodulator that saturates.
  const level = quantile(counts, length, 0.5);
  const deviation = level - quantile(counts, length, BELOW_ONE_DEVIATION);
  // (y + A)^2 - (y - A)^2 = 4Ay.
  const metricPerUnit = (4 * level) / (2 * deviation ** 2);
  const limit = Math.max(1, Math.min(BEAM / metricPerUnit, quantile(counts, length, MOST_RIVALS_A_BIT)));
  const rivals: Rival[] = [];
  for (let bit = 0; bit < length && rivals.length <= length * MOST_RIVALS_A_BIT; bit++) {
    if (Math.abs(soft[bit]) < limit) rivals.push({ bit, metric: metricPerUnit * Math.abs(soft[bit]) });
  }
  return { bytes, rivals };
}

export function flipBit(bytes: Uint8Array, bit: number): void {
  bytes[bit >> 3] ^= 0x80 >> (bit & 7);
}

/** Of rivals in order of place, those in some bytes, counted as if those bytes started at `toByte`. */
export function moveRivals(rivals: readonly Rival[], fromByte: number, endByte: number, toByte: number): Rival[] {
  let first = 0;
  for (let end = rivals.length; first < end;) {
    const middle = (first + end) >> 1;
    if (rivals[middle].bit < 8 * fromByte) first = middle + 1;
    else end = middle;
  }
  const moved: Rival[] = [];
  for (let n = first; n < rivals.length && rivals[n].bit < 8 * endByte; n++) {
    moved.push({ bit: rivals[n].bit + 8 * (toByte - fromByte), metric: rivals[n].metric });
  }
  return moved;
}

/** Where a stream's bytes start among soft bits, and whether a one is below zero. */
export interface Phase {
  firstBit: number;
  isInverted: boolean;
}

/**
 * Covers MPEG's picture and slice codes, and H.264's slices and parameter sets; inverted null packets give only higher
 * ones.
 */
const LAST_COMMON_CODE = 0x68;

/**
 * A demodulator knows neither where bytes start nor which way up BPSK is. The right reading has the most start codes.
 */
export function findPhase(soft: Int8Array): Phase | undefined {
  const counts = new Array<number>(16).fill(0);
  for (let bit = 0, latest = 0; bit < soft.length; bit++) {
    latest = (latest << 1) | Number(soft[bit] > 0);
    for (let inverted = 0; inverted < 2 && bit >= 31; inverted++) {
      const word = latest ^ -inverted;
      if (word >= 0x100 && word <= 0x100 + LAST_COMMON_CODE) counts[8 * inverted + ((bit + 1) & 7)]++;
    }
  }
  const best = counts.indexOf(Math.max(...counts));
  return counts[best] ? { firstBit: best & 7, isInverted: best >= 8 } : undefined;
}
