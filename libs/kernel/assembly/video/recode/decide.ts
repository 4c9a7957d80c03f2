// Settles how the current macroblock is coded. Each routine leaves the result in `macroblock`, whose `levels` and
// quantiser are set, and gives the frame that holds its prediction.
import { CLONED, FRESH, INTRA, LEVEL_BYTES, Macroblock, MAX_LEVEL_BYTES_PER_MACROBLOCK } from '../picture/macroblock';
import { B_PICTURE, I_PICTURE, picture } from '../picture/picture';
import { ALL_PLANES, CHROMA_ONLY, predictMacroblock } from '../picture/predict';
import { predictsAsSkipped } from '../syntax/predictors';
import { quantiserInForce } from '../syntax/write-slices';
import { bitsIfEmpty, countHeaderBits } from './bit-costs';
import { ENERGIES_BYTES, mayUseFieldDct, measureChroma, measureLuma, measureVariance, sumOfFloats } from './energy';
import { estimateCost, makeIntra, makeSkipped, polishVectors } from './estimate';
import { firstScale } from './first-generation';
import { FIRST_FOUND, searchMotion } from './motion-search';
import { nearestCode } from './quantiser-choice';
import { codeResidual } from './residual';
import { current, scratchFrame, spareRecord } from './state';

/** Up to this many bits' worth of luma error, a prediction is about as good as it was in the first generation. */
const CALM_BITS: f32 = 1000;
/** A macroblock whose old levels are worth more than this many at the new scale is hardly ever better skipped. */
const MOST_LEVELS_TO_SKIP: f32 = 2;
/** Candidates are coded in full, and their vectors polished, within these ratios of the best estimate. */
const TRIAL_RATIO: f32 = 1.3;
const POLISH_RATIO: f32 = 1.05;

const ENERGIES = memory.data(2 * ENERGIES_BYTES, 16);
const RIVAL_ENERGIES = ENERGIES + ENERGIES_BYTES;

/** Gives `macroblock` another's prediction. */
@inline
function adopt(macroblock: Macroblock, other: Macroblock): void {
  v128.store(changetype<usize>(macroblock), v128.load(changetype<usize>(other)));
  macroblock.type = other.type;
  macroblock.motion = other.motion;
  macroblock.fieldSelect = other.fieldSelect;
  macroblock.dualPrime = other.dualPrime;
}

/**
 * Chroma that got no levels at the first generation's finer step gets none now, unless the luma shows that the
 * prediction has changed.
 */
@inline
function chromaStaysUncoded(macroblock: Macroblock, draft: Macroblock, energies: usize): bool {
  if (draft.status != CLONED || draft.pattern & 0x0f || macroblock.type != draft.type) return false;
  return sumOfFloats(v128.load(energies)) < CALM_BITS * current.lambda;
}

/** Codes a prediction whose luma is made and measured. */
@inline
function finish(macroblock: Macroblock, draft: Macroblock, prediction: usize, energies: usize): usize {
  if (!(macroblock.type & INTRA)) {
    const calm = chromaStaysUncoded(macroblock, draft, energies);
    if (!calm || picture.type != B_PICTURE) {
      predictMacroblock(prediction, macroblock, current.column, current.row, CHROMA_ONLY);
    }
    if (calm) v128.store(energies, f32x4.splat(0), 16);
    else measureChroma(prediction, macroblock.fieldDct, energies);
  }
  codeResidual(macroblock, draft, prediction, energies);
  return prediction;
}

/** Keeps the draft's decisions. */
export function followDraft(macroblock: Macroblock, draft: Macroblock, prediction: usize): usize {
  if (macroblock.type & INTRA) countHeaderBits(macroblock);
  else estimateCost(macroblock, prediction, ENERGIES);
  return finish(macroblock, draft, prediction, ENERGIES);
}

/** Keeps the draft's decisions, unless at this rate the prediction that costs nothing to send is the better. */
export function reconsiderDraft(macroblock: Macroblock, draft: Macroblock, prediction: usize): usize {
  const skipped = spareRecord(0);
  const busy =
    draft.status != FRESH && <f32>(<i32>draft.levelCount * firstScale(draft)) > MOST_LEVELS_TO_SKIP * current.scale;
  if (busy || predictsAsSkipped(macroblock, current.previousType) || !makeSkipped(skipped)) {
    return followDraft(macroblock, draft, prediction);
  }
  skipped.fieldDct = macroblock.fieldDct;
  const skippedCost = estimateCost(skipped, scratchFrame(1), RIVAL_ENERGIES);
  countHeaderBits(macroblock);
  if (skippedCost > current.lambda * <f32>bitsIfEmpty && skippedCost > estimateCost(macroblock, prediction, ENERGIES)) {
    return finish(macroblock, draft, prediction, ENERGIES);
  }
  adopt(macroblock, skipped);
  countHeaderBits(macroblock);
  return finish(macroblock, draft, scratchFrame(1), RIVAL_ENERGIES);
}

let leastCost: f32 = 0;

/** Codes a trial in full, and keeps it if it is the best so far. Its prediction must be in scratch frame 0. */
function tryCoding(best: Macroblock, trial: Macroblock, draft: Macroblock): void {
  if (trial.type & INTRA) {
    measureVariance(trial.fieldDct, picture.blockCount, ENERGIES);
  } else {
    measureLuma(scratchFrame(0), trial.fieldDct, ENERGIES);
    measureChroma(scratchFrame(0), trial.fieldDct, ENERGIES);
  }
  trial.levels = best.levels + MAX_LEVEL_BYTES_PER_MACROBLOCK;
  let cost = codeResidual(trial, draft, scratchFrame(0), ENERGIES);
  for (let block = 0; block < picture.blockCount; block++) cost += load<f32>(ENERGIES + block * 4);
  if (cost >= leastCost) return;
  leastCost = cost;
  adopt(best, trial);
  best.pattern = trial.pattern;
  best.fieldDct = trial.fieldDct;
  best.quantiserScaleCode = trial.quantiserScaleCode;
  best.levelCount = trial.levelCount;
  memory.copy(best.levels, trial.levels, <i32>trial.levelCount * LEVEL_BYTES);
}

@inline
function prepare(trial: Macroblock): void {
  countHeaderBits(trial);
  if (!(trial.type & INTRA)) predictMacroblock(scratchFrame(0), trial, current.column, current.row, ALL_PLANES);
}

function tryPrediction(best: Macroblock, trial: Macroblock, draft: Macroblock, code: i32): void {
  prepare(trial);
  trial.quantiserScaleCode = <u8>code;
  tryCoding(best, trial, draft);
  if (!mayUseFieldDct()) return;
  trial.fieldDct ^= 1;
  tryCoding(best, trial, draft);
}

function tryOtherQuantisers(best: Macroblock, draft: Macroblock): void {
  const trial = spareRecord(0);
  const tried = <i32>best.quantiserScaleCode;
  const ideal = nearestCode(current.scale);
  const old = draft.status == FRESH ? ideal : nearestCode(<f32>firstScale(draft));
  trial.copyFrom(best);
  prepare(trial);
  for (let n = 0; n < 3; n++) {
    let code = n == 1 ? ideal : old;
    if (n == 0) code = quantiserInForce();
    if (code == tried || (n && code == quantiserInForce()) || (n == 2 && code == ideal)) continue;
    trial.quantiserScaleCode = <u8>code;
    tryCoding(best, trial, draft);
  }
}

const STALE_BITS = 400;
const ESTIMATES = memory.data(16 * 4, 16);
const FIRST_CANDIDATE = FIRST_FOUND - 3;

/**
 * Lists the draft, intra, the skipped prediction and what a new search finds, as spare records. Gives the end of the
 * list.
 */
function listCandidates(macroblock: Macroblock, draft: Macroblock): i32 {
  spareRecord(FIRST_CANDIDATE).copyFrom(macroblock);
  if (picture.type == I_PICTURE) return FIRST_CANDIDATE + 1;
  makeIntra(spareRecord(FIRST_CANDIDATE + 1));
  if (!makeSkipped(spareRecord(FIRST_CANDIDATE + 2))) spareRecord(FIRST_CANDIDATE + 2).type = 0;
  return FIRST_FOUND + searchMotion(draft);
}

/**
 * Whether the draft's prediction has become much worse than its old bits suggest, as where it now points into a logo.
 */
export function hasGoneStale(draft: Macroblock): bool {
  if (draft.status == FRESH || draft.type & INTRA) return false;
  return estimateCost(draft, scratchFrame(0), ENERGIES) > current.lambda * <f32>(STALE_BITS + 3 * <i32>draft.bits);
}

/** Searches again in the references as they were coded, and codes every likely candidate to see which is best. */
export function decideThoroughly(macroblock: Macroblock, draft: Macroblock, prediction: usize): usize {
  const end = listCandidates(macroblock, draft);
  const code = <i32>macroblock.quantiserScaleCode;
  let leastEstimate = f32.MAX_VALUE;
  for (let n = FIRST_CANDIDATE; n < end; n++) {
    const estimate = spareRecord(n).type ? estimateCost(spareRecord(n), scratchFrame(0), ENERGIES) : f32.MAX_VALUE;
    store<f32>(ESTIMATES + n * 4, estimate);
    leastEstimate = min(leastEstimate, estimate);
  }
  leastCost = f32.MAX_VALUE;
  for (let n = FIRST_CANDIDATE; n < end; n++) {
    const candidate = spareRecord(n);
    const estimate = load<f32>(ESTIMATES + n * 4);
    if (!candidate.type || (n != FIRST_CANDIDATE && estimate > leastEstimate * TRIAL_RATIO)) continue;
    tryPrediction(macroblock, candidate, draft, code);
    if (estimate > leastEstimate * POLISH_RATIO) continue;
    const polished = polishVectors(candidate, estimate, spareRecord(0), scratchFrame(0), ENERGIES);
    if (polished < estimate) tryPrediction(macroblock, candidate, draft, code);
  }
  tryOtherQuantisers(macroblock, draft);
  if (!(macroblock.type & INTRA)) predictMacroblock(prediction, macroblock, current.column, current.row, ALL_PLANES);
  return prediction;
}
