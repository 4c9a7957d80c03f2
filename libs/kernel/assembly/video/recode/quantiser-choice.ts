// Chooses the current macroblock's quantiser code from its ideal scale.
import { FRESH, INTRA, Macroblock } from '../picture/macroblock';
import { B_PICTURE, picture } from '../picture/picture';
import { quantiserScale, scaleOfCode } from '../picture/scan';
import { firstScale } from './first-generation';
import { current, EFFORT_FAST, settings } from './state';

/** The first generation's step is kept while the ideal one is at most this many times coarser. */
const INTRA_REACH: f32 = 1.7;
const P_REACH: f32 = 1.6;
const B_REACH: f32 = 1.4;
/** Or finer: that can only copy the first generation's errors better, unless an edit has changed the references. */
const FINER_REACH: f32 = 3;
const FINER_REACH_IN_EDITS: f32 = 1.3;
/**
 * Past its reach and up to this ratio, an intra step is doubled: its decision levels then fall between the old values.
 */
const DOUBLING_REACH: f32 = 2.3;
/** A change of quantiser costs bits, so the one in force is kept within this ratio. */
const IN_FORCE_REACH: f32 = 1.25;

/** For the linear and then the non-linear scale, the code nearest in ratio to each quarter of a scale. */
const QUARTERS = 512;
const NEAREST_CODES = memory.data(2 * QUARTERS, 16);

export function defineNearestCodes(): void {
  for (let n = 0; n < 2 * QUARTERS; n++) {
    const nonLinear = n >= QUARTERS;
    const quarters = n % QUARTERS;
    let code = 1;
    while (code < 31 && quarters * quarters > 16 * scaleOfCode(code, nonLinear) * scaleOfCode(code + 1, nonLinear)) {
      code++;
    }
    store<u8>(NEAREST_CODES + n, code);
  }
}

@inline
export function nearestCode(scale: f32): i32 {
  const quarters = <i32>min<f32>(scale * 4 + 0.5, <f32>QUARTERS - 1);
  const code = <i32>load<u8>(NEAREST_CODES + <i32>picture.nonLinearScale * QUARTERS + quarters);
  // At MPEG-1's finest step, levels would often pass its limit of 255.
  return picture.mpeg1 ? max(code, 2) : code;
}

/** Rounds a scale up in some rows and down in others, so that a picture's bits follow it smoothly. */
@inline
function ditheredCode(scale: f32): i32 {
  const nearestScale = <f32>quantiserScale(nearestCode(scale));
  const lower = max(nearestCode(scale) - <i32>(nearestScale > scale), 1);
  const upper = min(lower + 1, 31);
  const share = <f32>((current.row * 5) & 7) / 8 + <f32>0.0625;
  return scale > <f32>quantiserScale(lower) * (1 - share) + <f32>quantiserScale(upper) * share ? upper : lower;
}

/** `inForce` is the code that costs no bits, or 0 at the start of a slice. */
export function chooseQuantiser(draft: Macroblock, inForce: i32): i32 {
  let scale = current.scale;
  const old: f32 = draft.status == FRESH ? 0 : <f32>firstScale(draft);
  if (settings.effort == EFFORT_FAST) return scale <= old ? nearestCode(old) : ditheredCode(scale);

  // A step a little coarser than the first adds much error and saves few bits: the same step, with the trellis
  // dropping levels, does better.
  let reach = picture.type == B_PICTURE ? B_REACH : P_REACH;
  if (draft.type & INTRA) reach = INTRA_REACH;
  const finerReach = settings.preserving ? FINER_REACH_IN_EDITS : FINER_REACH;
  if (scale < old * reach && scale * finerReach > old) scale = old;
  else if (draft.type & INTRA && scale > old && scale < old * DOUBLING_REACH) scale = 2 * old;
  if (!inForce) return nearestCode(scale);
  const kept = <f32>quantiserScale(inForce);
  const tolerance = scale == old && draft.type & INTRA ? <f32>1 : IN_FORCE_REACH;
  return kept < scale * tolerance && scale < kept * tolerance ? inForce : nearestCode(scale);
}
