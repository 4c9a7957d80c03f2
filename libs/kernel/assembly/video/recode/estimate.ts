// A quick estimate of what a way of coding the current macroblock costs, from its luma and without a transform.
import {
  directionFlag,
  INTRA,
  Macroblock,
  MOTION_DUAL_PRIME,
  NO_MC,
  packVector,
  SKIPPED,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { I_PICTURE, P_PICTURE, picture } from '../picture/picture';
import { LUMA_ONLY, predictMacroblock } from '../picture/predict';
import { hasTwoVectors, plainMotion, predictAsSkipped, predictedVector, verticalShift } from '../syntax/predictors';
import { bitsIfEmpty, countHeaderBits } from './bit-costs';
import { likelyCost, mayUseFieldDct, measureLuma, measureVariance, samplesPreferFieldDct } from './energy';
import { current, OWN_FRAME_ONLY, settings } from './state';
import { makeVectorsLegal } from './vector-range';

/** What an intra macroblock costs beyond its header and its variance: mostly its DC levels. */
const INTRA_EXTRA_BITS: f32 = 20;

/** Leaves the luma's prediction in the frame `prediction`, and its blocks' energies in `energies`. */
export function estimateCost(macroblock: Macroblock, prediction: usize, energies: usize): f32 {
  countHeaderBits(macroblock);
  if (macroblock.type & INTRA) {
    measureVariance(macroblock.fieldDct, 4, energies);
    return likelyCost(energies) + current.lambda * (<f32>bitsIfEmpty + INTRA_EXTRA_BITS);
  }
  predictMacroblock(prediction, macroblock, current.column, current.row, LUMA_ONLY);
  measureLuma(prediction, macroblock.fieldDct, energies);
  return likelyCost(energies) + current.lambda * <f32>bitsIfEmpty;
}

export function makeIntra(macroblock: Macroblock): void {
  macroblock.clear();
  macroblock.type = <u8>INTRA;
  macroblock.motion = <u8>plainMotion();
  macroblock.fieldDct = <u8>(mayUseFieldDct() && samplesPreferFieldDct());
}

/** Makes a record the prediction that costs least to send. False where there is none. */
export function makeSkipped(macroblock: Macroblock): bool {
  if (picture.type == I_PICTURE || settings.directions & OWN_FRAME_ONLY) return false;
  if (picture.type != P_PICTURE && current.previousType & INTRA) return false;
  macroblock.clear();
  predictAsSkipped(macroblock, current.previousType);
  return picture.type == P_PICTURE || makeVectorsLegal(macroblock);
}

/** Lets the writer choose the shortest form for a recoded macroblock. */
@inline
export function freeForm(macroblock: Macroblock): void {
  macroblock.form = <u8>(SKIPPED | NO_MC);
  macroblock.positiveLimit = 0;
  macroblock.stuffingCodes = 0;
}

/** Moves each vector by half samples, or to its prediction, while that lowers the estimate. Gives the new estimate. */
export function polishVectors(
  macroblock: Macroblock,
  cost: f32,
  trial: Macroblock,
  prediction: usize,
  energies: usize,
): f32 {
  if (macroblock.type & INTRA || macroblock.motion == MOTION_DUAL_PRIME) return cost;
  for (let slot = 0; slot < (hasTwoVectors(macroblock.motion) ? 4 : 2); slot++) {
    if (!(macroblock.type & directionFlag(slot & 1))) continue;
    const x = vectorX(macroblock.vector(slot));
    const y = vectorY(macroblock.vector(slot));
    for (let n = 0; n < 9; n++) {
      const vector =
        n == 4 ? predictedVector(slot, verticalShift(macroblock.motion)) : packVector(x + (n % 3) - 1, y + n / 3 - 1);
      trial.copyFrom(macroblock);
      trial.setVector(slot, vector);
      if (vector == macroblock.vector(slot) || !makeVectorsLegal(trial)) continue;
      const trialCost = estimateCost(trial, prediction, energies);
      if (trialCost >= cost) continue;
      cost = trialCost;
      macroblock.setVector(slot, vector);
    }
  }
  return cost;
}
