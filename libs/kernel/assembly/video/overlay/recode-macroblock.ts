// Codes one marked macroblock. A logo stands still, so there is no search: the choice is between the old prediction,
// no motion, and none at all. That also keeps it to cells that are decoded.
import {
  BACKWARD,
  FORWARD,
  FRESH,
  INTRA,
  Macroblock,
  MAX_LEVEL_BYTES_PER_MACROBLOCK,
  MISSING,
  REFITTED,
} from '../picture/macroblock';
import { B_PICTURE, Picture, picture } from '../picture/picture';
import { ALL_PLANES, predictMacroblock } from '../picture/predict';
import { addResidual } from '../picture/reconstruct';
import { quantiserScale } from '../picture/scan';
import { countHeaderBits } from '../recode/bit-costs';
import { ENERGIES_BYTES, mayUseFieldDct, measureChroma, measureLuma, residualPrefersFieldDct } from '../recode/energy';
import { estimateCost, freeForm, makeIntra } from '../recode/estimate';
import { describeFirstGeneration } from '../recode/first-generation';
import { nearestCode } from '../recode/quantiser-choice';
import { codeResidual, prepareQuantisers } from '../recode/residual';
import { current, EFFORT_NORMAL, moveTo, OWN_FRAME_ONLY, setScale, settings, spareRecord } from '../recode/state';
import { plainMotion, sameParitySelect } from '../syntax/predictors';
import { quantiserInForce, typeBefore, writeMacroblock } from '../syntax/write-slices';
import { KEYED, markAt, totals, YIELDS } from './marks';

const ENERGIES = memory.data(ENERGIES_BYTES, 16);
const LEVELS = memory.data(MAX_LEVEL_BYTES_PER_MACROBLOCK + 16, 16);
/** A change of quantiser costs bits twice, there and back, so one within this ratio is not made. */
const QUANTISER_TOLERANCE: f32 = 1.15;

let source: usize = 0;
let keyed: usize = 0;
let statuses: usize = 0;
let overlayScale: f32 = 0;
let yieldRatio: f32 = 0;
let leastCost: f32 = 0;

/**
 * `directions` are those in which a new prediction may be made, and `ratio` is how much coarser a macroblock that gives
 * up bits becomes. `statusesAt` gets a byte for each macroblock coded.
 */
export function configureRewrite(keyedFrame: usize, directions: i32, scale: f32, ratio: f32, statusesAt: usize): void {
  keyed = keyedFrame;
  overlayScale = scale;
  yieldRatio = ratio;
  statuses = statusesAt;
  settings.directions = directions;
  settings.effort = EFFORT_NORMAL;
}

/** Call once a picture. */
export function prepareRecoding(subject: Picture): void {
  prepareQuantisers(0.5, 1);
  describeFirstGeneration(subject, 0);
  source = subject.target;
}

function keepIfCheaper(best: Macroblock, trial: Macroblock, status: i32): void {
  const cost = estimateCost(trial, picture.target, ENERGIES);
  if (cost >= leastCost) return;
  leastCost = cost;
  best.copyFrom(trial);
  best.status = <u8>status;
}

function tryStill(best: Macroblock, trial: Macroblock, type: i32): void {
  if ((settings.directions & type) != type) return;
  trial.clear();
  trial.type = <u8>type;
  trial.motion = <u8>plainMotion();
  trial.fieldSelect = <u8>(sameParitySelect(type) ^ (<i32>((settings.directions & OWN_FRAME_ONLY) != 0)));
  keepIfCheaper(best, trial, FRESH);
}

function choosePrediction(best: Macroblock, old: Macroblock, mark: i32): void {
  const trial = spareRecord(1);
  const oldType = (<i32>old.type) & (FORWARD | BACKWARD);
  leastCost = f32.MAX_VALUE;
  if (old.status != MISSING && oldType) {
    trial.copyFrom(old);
    trial.type = <u8>oldType;
    keepIfCheaper(best, trial, mark == KEYED ? FRESH : REFITTED);
    // Beside a logo, usually only one of two references is hidden by it.
    for (let type = BACKWARD; oldType == (FORWARD | BACKWARD) && type <= FORWARD; type <<= 1) {
      trial.type = <u8>type;
      keepIfCheaper(best, trial, mark == KEYED ? FRESH : REFITTED);
    }
  }
  tryStill(best, trial, FORWARD);
  if (picture.type == B_PICTURE) {
    tryStill(best, trial, BACKWARD);
    tryStill(best, trial, FORWARD | BACKWARD);
  }
  makeIntra(trial);
  keepIfCheaper(best, trial, FRESH);
}

/** A macroblock beside a coarse overlay meets it half way. */
function chooseScale(old: Macroblock, mark: i32): f32 {
  if (mark == KEYED) return overlayScale;
  const oldScale = <f32>quantiserScale(old.quantiserScaleCode);
  return mark == YIELDS ? oldScale * yieldRatio : max(oldScale, sqrt(oldScale * overlayScale));
}

/**
 * Fills in `macroblock` for the current place, and leaves its samples in the target unless nothing can predict from
 * them.
 */
function recodeMarked(macroblock: Macroblock, old: Macroblock, mark: i32): void {
  setScale(chooseScale(old, mark));
  if (mark == YIELDS) {
    macroblock.copyFrom(old);
    macroblock.status = <u8>REFITTED;
  } else {
    choosePrediction(macroblock, old, mark);
  }
  const inForce = <f32>quantiserScale(quantiserInForce());
  const near = inForce < current.scale * QUANTISER_TOLERANCE && current.scale < inForce * QUANTISER_TOLERANCE;
  macroblock.quantiserScaleCode = <u8>(near ? quantiserInForce() : nearestCode(current.scale));
  macroblock.levels = LEVELS;
  if (!(macroblock.type & INTRA)) {
    predictMacroblock(picture.target, macroblock, current.column, current.row, ALL_PLANES);
    if (macroblock.status == FRESH || !old.pattern) {
      macroblock.fieldDct = <u8>(mayUseFieldDct() && residualPrefersFieldDct(picture.target));
    }
    measureLuma(picture.target, macroblock.fieldDct, ENERGIES);
    measureChroma(picture.target, macroblock.fieldDct, ENERGIES);
  }
  countHeaderBits(macroblock);
  codeResidual(macroblock, old, picture.target, ENERGIES);
  freeForm(macroblock);
  if (macroblock.pattern && picture.type != B_PICTURE) {
    addResidual(picture.target, macroblock, current.column, current.row);
  }
}

/** Codes a marked macroblock as the next of the slice being written. */
export function writeMarked(address: i32, maySkip: bool): void {
  const macroblock = spareRecord(0);
  const mark = markAt(address);
  moveTo(address % picture.columns, address / picture.columns);
  current.maySkip = maySkip;
  current.previousType = typeBefore();
  settings.wanted = mark == KEYED ? keyed : source;
  recodeMarked(macroblock, picture.macroblock(address), mark);
  writeMacroblock(macroblock, maySkip);
  store<u8>(statuses + address, macroblock.status);
  if (mark != YIELDS) totals.spentBits += macroblock.bits;
}
