// Finds which macroblocks of a slice are wrong, whatever the format.
import type { VideoExports } from '#kernel';
import { type DecodedSlice, oddsOfRivals, type SliceOutcome } from './soft-slice.js';

export type Run = [first: number, end: number];

/** How far before an illegal code its cause is looked for, in macroblocks. */
const LOOK_BACK = 48;
/** One macroblock's samples are never taken as surer than this. */
const MOST_EVIDENCE = 6;
/** The odds that a macroblock holds a wrong bit, where soft input says nothing of it. */
const BLIND_ODDS = 0.002;
/** About how many macroblocks are decoded between a wrong bit and the illegal code that it leads to. */
const USUAL_LAG = 2;
/** A legal macroblock's samples are looked at only if the odds against its bits are above this. */
const SUSPECT_ODDS = 0.05;
/** The log of the odds from which a run is concealed. It is above even, as an estimate has errors of its own. */
const LEAST_SCORE = 2;

/** Any kernel that conceals. */
type Scales = Pick<VideoExports, 'weighMacroblock'>;

function evidenceAt(address: number, kernel: Scales): number {
  return Math.max(-MOST_EVIDENCE, Math.min(MOST_EVIDENCE, kernel.weighMacroblock(address)));
}

/** Where an illegal slice went wrong: everything from there to its fault is wrong too. */
function startOfFault(
  { first, end }: SliceOutcome,
  odds: readonly number[],
  weigh: (address: number) => number,
): number {
  let start = end;
  let bestScore = Math.log(BLIND_ODDS);
  let evidence = 0;
  for (let address = end - 1; address >= Math.max(first, end - LOOK_BACK) && evidence > -4 * MOST_EVIDENCE; address--) {
    evidence += weigh(address);
    const score = evidence + Math.log(BLIND_ODDS + odds[address - first]) - (end - address) / USUAL_LAG;
    if (score > bestScore) {
      start = address;
      bestScore = score;
    }
  }
  return start;
}

/**
 * Where the harm ends that an error in one macroblock would have done, through the predictors; its own place if there
 * is none.
 */
function endOfHarm(start: number, limit: number, odds: number, weigh: (address: number) => number): number {
  let end = start;
  let score = Math.min(0, Math.log(odds));
  let bestScore = LEAST_SCORE;
  for (let address = start; address < limit; address++) {
    const evidence = weigh(address);
    score += evidence;
    if (score > bestScore) {
      end = address + 1;
      bestScore = score;
    }
    if (evidence < 0 && (end === start || address > end)) break;
  }
  return end;
}

/** The runs of a slice's decoded macroblocks that should be concealed. */
export function wrongRuns({ outcome, rivals }: DecodedSlice, kernel: Scales): Run[] {
  const odds = oddsOfRivals(outcome, rivals);
  const weigh = (address: number): number => evidenceAt(address, kernel);
  const legalEnd = outcome.isLegal ? outcome.end : startOfFault(outcome, odds, weigh);
  const runs: Run[] = legalEnd < outcome.end ? [[legalEnd, outcome.end]] : [];
  for (let address = outcome.first; address < legalEnd; address++) {
    const doubt = odds[address - outcome.first];
    const end = doubt > SUSPECT_ODDS ? endOfHarm(address, legalEnd, doubt, weigh) : address;
    if (end === address) continue;
    runs.push([address, end]);
    address = end - 1;
  }
  return runs;
}

/**
 * Where a run of salvaged macroblocks, whose start may be noise, becomes better than concealment; `end` if it never
 * does.
 */
export function trustedTail(first: number, end: number, kernel: Scales): number {
  let start = end;
  let least = 0;
  let evidence = 0;
  for (let address = end - 1; address >= first; address--) {
    evidence += evidenceAt(address, kernel);
    if (evidence < least) {
      start = address;
      least = evidence;
    }
  }
  return start;
}
