// The first pass over a picture: a decision for each macroblock, from the guide where it serves and else by search.
// A draft's status says where the decision came from, and CLONED that the old levels may still be right.
import { layOutBlocks, sameMacroblockSamples } from '../picture/geometry';
import {
  BACKWARD,
  CLONED,
  directionFlag,
  FORWARD,
  FRESH,
  INTRA,
  Macroblock,
  MISSING,
  MOTION_DUAL_PRIME,
  MOTION_FRAME,
  PATTERN,
  REFITTED,
  STARTS_SLICE,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { I_PICTURE, P_PICTURE, Picture, picture, selectPicture, TOP_FIELD } from '../picture/picture';
import { LUMA_ONLY, predictMacroblock } from '../picture/predict';
import { scaleOfCode } from '../picture/scan';
import {
  advanceVectorPredictors,
  hasTwoVectors,
  predictsAsSkipped,
  resetVectorPredictors,
  verticalShift,
} from '../syntax/predictors';
import {
  ENERGIES_BYTES,
  mayUseFieldDct,
  measureLuma,
  measureVariance,
  residualPrefersFieldDct,
  sumOfFloats,
} from './energy';
import { estimateCost, makeIntra, makeSkipped } from './estimate';
import { FIRST_FOUND, searchMotion } from './motion-search';
import { current, moveTo, OWN_FRAME_ONLY, scratchFrame, setScale, settings, spareRecord } from './state';
import { limitVectors } from './vector-range';

/** A skipped prediction that costs less than this many bits is not worth a search. */
const GOOD_ENOUGH_BITS: f32 = 30;
/** A macroblock's activity, for each unit of its blocks' root energies, and for each old level at a scale of 1. */
const ACTIVITY_PER_ROOT_ENERGY: f32 = 5;
const ACTIVITY_PER_LEVEL: f32 = 6;

const ENERGIES = memory.data(ENERGIES_BYTES, 16);

let leastCost: f32 = 0;

function keepIfCheaper(best: Macroblock, trial: Macroblock): void {
  const cost = estimateCost(trial, scratchFrame(0), ENERGIES);
  if (cost >= leastCost) return;
  leastCost = cost;
  best.copyFrom(trial);
}

/** Decides a macroblock afresh, and gives its activity. */
function decideAfresh(draft: Macroblock, guess: Macroblock): f32 {
  const best = spareRecord(0);
  const trial = spareRecord(1);
  makeIntra(best);
  if (picture.type != I_PICTURE) {
    leastCost = estimateCost(best, 0, ENERGIES);
    if (makeSkipped(trial)) keepIfCheaper(best, trial);
    const count = leastCost < GOOD_ENOUGH_BITS * current.lambda && !(best.type & INTRA) ? 0 : searchMotion(guess);
    for (let n = 0; n < count; n++) keepIfCheaper(best, spareRecord(FIRST_FOUND + n));
  }
  if (best.type & INTRA) {
    measureVariance(best.fieldDct, 4, ENERGIES);
  } else {
    predictMacroblock(scratchFrame(0), best, current.column, current.row, LUMA_ONLY);
    best.fieldDct = <u8>(mayUseFieldDct() && residualPrefersFieldDct(scratchFrame(0)));
    measureLuma(scratchFrame(0), best.fieldDct, ENERGIES);
  }
  draft.copyFrom(best);
  draft.status = <u8>FRESH;
  return ACTIVITY_PER_ROOT_ENERGY * sumOfFloats(f32x4.sqrt(v128.load(ENERGIES)));
}

function predictsFromOtherParity(macroblock: Macroblock): bool {
  const selects = hasTwoVectors(macroblock.motion) ? 5 : 1;
  return (
    macroblock.motion != MOTION_DUAL_PRIME &&
    (macroblock.fieldSelect & selects) == (picture.structure == TOP_FIELD ? selects : 0)
  );
}

/** Whether an old decision can be said in this picture, and its references are the ones that it had. */
@inline
function stillServes(old: Macroblock, servingDirections: i32): bool {
  if (old.status == MISSING || old.type & (FORWARD | BACKWARD) & ~servingDirections) return false;
  if (settings.directions & OWN_FRAME_ONLY && !(old.type & INTRA)) return predictsFromOtherParity(old);
  return !picture.framePredFrameDct || (old.motion == MOTION_FRAME && !old.fieldDct);
}

@inline
function isUnchanged(guideSamples: usize, column: i32, row: i32): bool {
  return guideSamples == settings.wanted || sameMacroblockSamples(guideSamples, settings.wanted, column, row);
}

/** Follows the vector predictors as the writer will, so that the search counts the right bits. */
@inline
function passMacroblock(draft: Macroblock): void {
  if (picture.type == P_PICTURE && predictsAsSkipped(draft, 0)) resetVectorPredictors();
  else advanceVectorPredictors(draft);
  current.previousType = draft.type;
}

/**
 * Drafts some rows of `subject`, whose references must be the wanted samples of those frames.
 *
 * `guide` is a picture of the same type and structure, or 0. Its decisions serve where they predict only in
 * `servingDirections`, and where `guideSamples`, the frame that it decodes to, has the wanted samples.
 * `activities` gets a float for each macroblock: about its coefficients' bits times their quantiser_scale.
 */
export function draftRows(
  subject: Picture,
  firstRow: i32,
  endRow: i32,
  guide: Picture,
  guideSamples: usize,
  servingDirections: i32,
  scale: f32,
  limitCodes: i32,
  activities: usize,
): void {
  selectPicture(subject);
  layOutBlocks();
  limitVectors(limitCodes);
  setScale(scale);
  const guided = changetype<usize>(guide) != 0;
  const none = spareRecord(2);
  none.clear();
  for (let row = firstRow; row < endRow; row++) {
    resetVectorPredictors();
    current.previousType = INTRA;
    for (let column = 0; column < picture.columns; column++) {
      const address = row * picture.columns + column;
      const draft = picture.macroblock(address);
      const old = guided ? guide.macroblock(address) : none;
      let activity: f32;
      if (stillServes(old, servingDirections) && isUnchanged(guideSamples, column, row)) {
        draft.copyFrom(old);
        draft.status = <u8>(old.status == CLONED ? CLONED : REFITTED);
        if (!(old.type & (PATTERN | INTRA))) draft.fieldDct = <u8>(mayUseFieldDct() && old.motion != MOTION_FRAME);
        const levels = <i32>old.levelCount - (old.type & INTRA ? guide.blockCount : 0);
        activity =
          ACTIVITY_PER_LEVEL * <f32>(max(levels, 0) * scaleOfCode(old.quantiserScaleCode, guide.nonLinearScale));
      } else {
        moveTo(column, row);
        current.maySkip = column > 0 && column < picture.columns - 1;
        if (column && picture.macroblock(address - 1).status != FRESH) passMacroblock(picture.macroblock(address - 1));
        activity = decideAfresh(draft, old);
        draft.form = <u8>(old.form & STARTS_SLICE);
        passMacroblock(draft);
      }
      store<f32>(activities + address * 4, activity);
    }
  }
}

/** The f_code that a vector's part needs. */
@inline
function fCodeFor(part: i32): i32 {
  return 32 - clz((part ^ (part >> 31)) >> 4) + 1;
}

const F_CODE_COUNTS = memory.data(4 * 16 * 4, 16);

/** The least f_codes, packed as in Picture.fCodes, that hold all but `outliers` of a draft's vectors in each part. */
export function neededFCodes(subject: Picture, outliers: i32): i32 {
  selectPicture(subject);
  memory.fill(F_CODE_COUNTS, 0, 4 * 16 * 4);
  for (let address = 0; address < picture.macroblockCount; address++) {
    const macroblock = picture.macroblock(address);
    for (let slot = 0; slot < (hasTwoVectors(macroblock.motion) ? 4 : 2); slot++) {
      if (!(macroblock.type & directionFlag(slot & 1))) continue;
      const vector = macroblock.vector(slot);
      const counts = F_CODE_COUNTS + (slot & 1) * 128;
      const x = counts + 4 * fCodeFor(vectorX(vector));
      const y = counts + 64 + 4 * fCodeFor(vectorY(vector) << verticalShift(macroblock.motion));
      store<i32>(x, load<i32>(x) + 1);
      store<i32>(y, load<i32>(y) + 1);
    }
  }
  let fCodes = 0;
  for (let part = 0; part < 4; part++) {
    let fCode = 15;
    for (let left = outliers; fCode > 1; fCode--) {
      left -= load<i32>(F_CODE_COUNTS + part * 64 + fCode * 4);
      if (left < 0) break;
    }
    fCodes = (fCodes << 4) | fCode;
  }
  return fCodes;
}
