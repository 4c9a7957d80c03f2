// The soft-input VLC decoder, for any format that can decode a slice again with a bit changed.
import type { Rival } from './soft-bits.js';

/** About how far a wrong bit lies before the illegal code that it leads to. */
const USUAL_LAG_BITS = 60;
/**
 * These two bound the work on a slice: how many rivals are followed at a time, and how many are taken to make it legal.
 */
const MOST_FOLLOWED = 48;
const MOST_MENDS = 8;
/** A legal path is set only against the rivals with a smaller metric than this. */
const CLOSE_METRIC = 4;
/** A macroblock is flagged when the odds against its decoding are above this. */
const UNLIKELY_ODDS = 0.25;

/** What came of decoding a slice. */
export interface SliceOutcome {
  /** The addresses of its first macroblock, and after the last that could be decoded. */
  first: number;
  end: number;
  /** False if it stopped at illegal bits, or where no slice should. */
  isLegal: boolean;
  /** For each of those macroblocks, the bit at which it ended. */
  endBits: ArrayLike<number>;
  /** How far the reading got. */
  stopBit: number;
}

export interface DecodedSlice {
  outcome: SliceOutcome;
  /** The rivals that may still be what was sent, and those that were taken in place of the hard decisions. */
  rivals: readonly Rival[];
  taken: readonly Rival[];
}

/** A slice that can be decoded again, with other bits. */
export interface SliceTrial {
  flip(bit: number): void;
  decode(): SliceOutcome;
  /** Reconstructs what was decoded last, and gives the mismatch at its blocks' edges. */
  mismatch(outcome: SliceOutcome): number;
}

/** `cost` is the log of the odds against a legal path, by its samples, and Infinity for an illegal one. */
type Path = SliceOutcome & { cost: number };

function follow(trial: SliceTrial): Path {
  const outcome = trial.decode();
  return { ...outcome, cost: outcome.isLegal ? trial.mismatch(outcome) : Infinity };
}

function followRival(trial: SliceTrial, { bit }: Rival): Path {
  trial.flip(bit);
  const path = follow(trial);
  trial.flip(bit);
  return path;
}

/** The rivals most likely to explain a fault: an error is seldom far before the illegal code that it leads to. */
function suspectsOf(rivals: readonly Rival[], { stopBit }: SliceOutcome): Rival[] {
  const cost = ({ bit, metric }: Rival): number => metric + Math.log1p((stopBit - bit) / USUAL_LAG_BITS);
  return rivals
    .filter(({ bit }) => bit < stopBit)
    .sort((a, b) => cost(a) - cost(b))
    .slice(0, MOST_FOLLOWED);
}

/** The likeliest rival that makes a slice legal, or else the one that carries it furthest. */
function bestRival(trial: SliceTrial, rivals: readonly Rival[], outcome: SliceOutcome): Rival | undefined {
  let legal: { rival: Rival; cost: number; end: number } | undefined;
  let furthest: Rival | undefined;
  let mostGain = 0;
  for (const rival of suspectsOf(rivals, outcome)) {
    const { cost, end, stopBit } = followRival(trial, rival);
    if (cost + rival.metric < (legal?.cost ?? Infinity) && end >= (legal?.end ?? 0)) {
      legal = { rival, cost: cost + rival.metric, end };
    }
    const gain = (stopBit - outcome.stopBit) / USUAL_LAG_BITS - rival.metric;
    if (gain > mostGain) {
      furthest = rival;
      mostGain = gain;
    }
  }
  return legal?.rival ?? furthest;
}

/**
 * Sets a legal path against its closest rivals. One that is illegal dies; one whose samples make it the likelier is
 * taken.
 */
function weighRivals(trial: SliceTrial, path: Path, rivals: readonly Rival[], taken: Rival[]): Rival[] {
  const weighed = new Map<Rival, number>();
  for (const rival of rivals
    .filter(({ metric }) => metric < CLOSE_METRIC)
    .sort((a, b) => a.metric - b.metric)
    .slice(0, MOST_FOLLOWED)) {
    const other = followRival(trial, rival);
    const metric = other.end === path.end ? rival.metric + other.cost - path.cost : Infinity;
    weighed.set(rival, Math.abs(metric));
    if (metric >= 0) continue;
    trial.flip(rival.bit);
    taken.push(rival);
    path = other;
  }
  return rivals.map((rival) => ({ bit: rival.bit, metric: weighed.get(rival) ?? rival.metric }));
}

/** Decodes a slice along its likeliest legal path, as far as the rivals that are tried can find one. */
export function decodeSoftly(trial: SliceTrial, rivals: readonly Rival[]): DecodedSlice {
  const taken: Rival[] = [];
  if (!rivals.length) return { outcome: trial.decode(), rivals, taken };
  let path = follow(trial);
  while (!path.isLegal && taken.length < MOST_MENDS) {
    const best = bestRival(trial, rivals, path);
    if (!best) break;
    trial.flip(best.bit);
    taken.push(best);
    rivals = rivals.filter((rival) => rival !== best);
    path = follow(trial);
  }
  if (path.isLegal) rivals = weighRivals(trial, path, rivals, taken);
  return { outcome: follow(trial), rivals, taken };
}

/**
 * Carries the path metric through a slice's macroblocks, with two present states and no trace-back: the decoded path,
 * and all its rivals merged. Gives for each macroblock the odds that a rival, and not the decoded path, was sent.
 */
export function oddsOfRivals({ first, end, endBits }: SliceOutcome, rivals: readonly Rival[]): number[] {
  let next = 0;
  return Array.from({ length: end - first }, (_, n) => {
    let odds = 0;
    for (; next < rivals.length && rivals[next].bit < endBits[n]; next++) {
      odds += Math.exp(-rivals[next].metric) * (1 + odds);
    }
    return odds;
  });
}

/** The addresses of the macroblocks that hold some bits of a slice. */
export function macroblocksHolding({ first, end, endBits }: SliceOutcome, bits: readonly Rival[]): number[] {
  const ends = Array.from(endBits).slice(0, end - first);
  return [...new Set(bits.map(({ bit }) => ends.findIndex((endBit) => endBit > bit)))]
    .filter((n) => n >= 0)
    .map((n) => first + n);
}

/** The addresses of the macroblocks in which soft input changed a bit. */
export function correctedMacroblocks(slices: readonly DecodedSlice[]): number[] {
  return slices.flatMap(({ outcome, taken }) => (taken.length ? macroblocksHolding(outcome, taken) : []));
}

/** The addresses of the macroblocks whose decoding is legal but unlikely. */
export function unlikelyMacroblocks(slices: readonly DecodedSlice[]): number[] {
  const doubted = slices.filter(({ rivals }) => rivals.length);
  return doubted.flatMap(({ outcome, rivals }) =>
    oddsOfRivals(outcome, rivals).flatMap((odds, n) => (odds > UNLIKELY_ODDS ? [outcome.first + n] : [])),
  );
}
