// Finds which macroblocks of a slice are wrong, whatever the format.
import type { Rival } from './soft-bits.js';

export const TUNE: number[] = [400, 24, 4, 0.002, 4, 0.05, -2, 1, 0, 0, 0];

/** What a kernel that holds libs/kernel/assembly/common/concealment exports. */
export interface ConcealmentExports {
  cellBytes(): number;
  /** The log of the odds that a decoded macroblock is wrong, from its samples and its neighbours'. */
  weighMacroblock(address: number): number;
  concealCanvas(): void;
}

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
  /** The rivals that were not taken, and how many were. */
  rivals: readonly Rival[];
  flips: number;
}

export type Run = [first: number, end: number];

/** A slice that can be decoded again, with other bits. */
export interface SliceTrial {
  flip(bit: number): void;
  decode(): SliceOutcome;
}

/** The rivals most likely to explain a fault: an error is seldom far before the illegal code that it leads to. */
function suspectsOf(rivals: readonly Rival[], { stopBit }: SliceOutcome): Rival[] {
  const cost = ({ bit, metric }: Rival): number => metric + Math.log1p((stopBit - bit) / TUNE[0]);
  return rivals.filter(({ bit }) => bit < stopBit).sort((a, b) => cost(a) - cost(b)).slice(0, TUNE[1]);
}

/** The likeliest rival that makes a slice legal, or else the one that carries it furthest. */
function bestRival(trial: SliceTrial, rivals: readonly Rival[], outcome: SliceOutcome): Rival | undefined {
  let best: Rival | undefined;
  let bestGain = 0;
  for (const rival of suspectsOf(rivals, outcome)) {
    trial.flip(rival.bit);
    const { isLegal, stopBit } = trial.decode();
    trial.flip(rival.bit);
    if (isLegal) return rival;
    const gain = (stopBit - outcome.stopBit) / TUNE[0] - rival.metric * TUNE[7];
    if (gain > bestGain) [best, bestGain] = [rival, gain];
  }
  return best;
}

/** Decodes a slice. Where its hard decisions are illegal, it is decoded along the best rival path. */
export function decodeSoftly(trial: SliceTrial, rivals: readonly Rival[]): DecodedSlice {
  let outcome = trial.decode();
  let flips = 0;
  for (; flips < TUNE[2] && !outcome.isLegal && rivals.length; flips++) {
    const best = bestRival(trial, rivals, outcome);
    if (best) trial.flip(best.bit);
    outcome = trial.decode();
    if (!best) break;
    rivals = rivals.filter((rival) => rival !== best);
  }
  return { outcome, rivals, flips };
}

/**
 * Carries the path metric through a slice's macroblocks, with two present states and no trace-back: the hard path, and all its
 * rivals merged. Gives for each macroblock the odds that a rival, and not the hard path, was sent.
 */
export function oddsOfRivals({ first, end, endBits }: SliceOutcome, rivals: readonly Rival[]): number[] {
  let next = 0;
  return Array.from({ length: end - first }, (_, n) => {
    let odds = 0;
    for (; next < rivals.length && rivals[next].bit < endBits[n]; next++) odds += Math.exp(-rivals[next].metric) * (1 + odds);
    return odds;
  });
}

/** How far before an illegal code its cause is looked for, in macroblocks. */
const LOOK_BACK = 48;
/** One macroblock's samples are never taken as surer than this. */
const MOST_EVIDENCE = 6;

type Scales = Pick<ConcealmentExports, 'weighMacroblock'>;

function evidenceAt(address: number, kernel: Scales): number {
  return Math.max(-MOST_EVIDENCE, Math.min(MOST_EVIDENCE, kernel.weighMacroblock(address)));
}

/** Where an illegal slice went wrong: everything from there to its fault is wrong too. */
function startOfFault({ first, end }: SliceOutcome, odds: readonly number[], weigh: (address: number) => number): number {
  let [start, bestScore, evidence] = [end, Math.log(TUNE[3]) + TUNE[8], 0];
  for (let address = end - 1; address >= Math.max(first, end - LOOK_BACK) && evidence > -4 * MOST_EVIDENCE; address--) {
    evidence += weigh(address);
    const score = evidence + Math.log(TUNE[3] + (odds[address - first] ?? 0)) - (end - address) / TUNE[4];
    if (score > bestScore) [start, bestScore] = [address, score];
  }
  return start;
}

/** Where the harm ends that an error in one macroblock would have done, through the predictors; its own place if there is none. */
function endOfHarm(start: number, limit: number, odds: number, weigh: (address: number) => number): number {
  let [end, score, bestScore] = [start, Math.min(0, Math.log(odds)), TUNE[6]];
  for (let address = start; address < limit; address++) {
    const evidence = weigh(address);
    score += evidence;
    if (score > bestScore) [end, bestScore] = [address + 1, score];
    if (evidence < 0 && (end === start || address > end)) break;
  }
  return end;
}

/**
 * The runs of a slice's decoded macroblocks that should be concealed. `odds` are those that each one's bits are wrong, where
 * anything is known of them.
 */
export function wrongRuns(outcome: SliceOutcome, odds: readonly number[], kernel: Scales): Run[] {
  const weigh = (address: number): number => evidenceAt(address, kernel);
  const legalEnd = outcome.isLegal ? outcome.end : startOfFault(outcome, odds, weigh);
  const runs: Run[] = legalEnd < outcome.end ? [[legalEnd, outcome.end]] : [];
  for (let address = outcome.first; address < legalEnd; address++) {
    const doubt = odds[address - outcome.first] ?? 0;
    const end = doubt > TUNE[5] ? endOfHarm(address, legalEnd, doubt, weigh) : address;
    if (end === address) continue;
    runs.push([address, end]);
    address = end - 1;
  }
  return runs;
}

/** Where a run of salvaged macroblocks, whose start may be noise, becomes better than concealment; `end` if it never does. */
export function trustedTail(first: number, end: number, kernel: Scales): number {
  let [start, least, evidence] = [end, 0, 0];
  for (let address = end - 1; address >= first; address--) {
    evidence += evidenceAt(address, kernel) + TUNE[10];
    if (evidence < least) [start, least] = [address, evidence];
  }
  return start;
}
