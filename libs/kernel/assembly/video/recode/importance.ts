// How much each macroblock matters. An error in it is inherited by whatever predicts from it and does not correct it,
// so importance flows backwards along the draft's vectors. A frame's importances are a float for each macroblock of the
// frame, and count only what is inherited: 0 for one that nothing predicts from.
import { clamp } from '../../common/bytes';
import { BACKWARD, CLONED, directionFlag, FORWARD, INTRA, vectorX, vectorY } from '../picture/macroblock';
import { FRAME_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import { verticalShift } from '../syntax/predictors';

/**
 * The share of its importance that a macroblock with no residual passes on, and the residual's bits that halve that.
 */
const INHERITED_SHARE: f32 = 0.85;
const HALVING_BITS: f32 = 150;

/** 1 for a field picture, whose macroblocks each span two of the frame's rows. */
@inline
function fieldShift(): i32 {
  return <i32>(picture.structure != FRAME_PICTURE);
}

@inline
function importanceAt(importances: usize, column: i32, row: i32): f32 {
  return load<f32>(importances + ((row << fieldShift()) * picture.columns + column) * 4);
}

/** What a macroblock's quantiser_scale is, as a share of that of a macroblock that nothing predicts from. */
@inline
export function scaleShare(importances: usize, column: i32, row: i32): f32 {
  return importances ? <f32>1 / sqrt<f32>(<f32>1 + importanceAt(importances, column, row)) : <f32>1;
}

@inline
function add(at: usize, amount: f32): void {
  store<f32>(at, load<f32>(at) + amount);
}

/** Shares an amount between the four macroblocks under an area whose corner is at (x, y) half samples. */
function spread(importances: usize, x: i32, y: i32, amount: f32): void {
  x = clamp(x, 0, (picture.columns - 1) * 32);
  y = clamp(y, 0, (picture.frameRows - 1) * 32);
  const upper = importances + ((y >> 5) * picture.columns + (x >> 5)) * 4;
  const lower = upper + picture.columns * 4;
  const right = <f32>(x & 31) / 32;
  const below = amount * (<f32>(y & 31) / 32);
  const above = amount - below;
  add(upper, above - above * right);
  add(upper + 4, above * right);
  add(lower, below - below * right);
  add(lower + 4, below * right);
}

/**
 * Adds what a drafted picture inherits to its references' importances, which need a spare row; either may be 0.
 * `scale` is about what will code it.
 */
export function propagateImportance(
  draft: Picture,
  activities: usize,
  own: usize,
  forward: usize,
  backward: usize,
  scale: f32,
): void {
  selectPicture(draft);
  const shift = fieldShift();
  for (let row = 0; row < picture.rows; row++) {
    for (let column = 0; column < picture.columns; column++) {
      const address = row * picture.columns + column;
      const macroblock = picture.macroblock(address);
      if (macroblock.type & INTRA) continue;
      const weight: f32 = own ? 1 + importanceAt(own, column, row) : 1;
      // The more bits its residual gets, the more of the error is corrected and the less is inherited.
      const residualBits = (load<f32>(activities + address * 4) * sqrt<f32>(weight)) / scale;
      let amount = (weight * INHERITED_SHARE) / (<f32>1 + residualBits / HALVING_BITS);
      if ((macroblock.type & (FORWARD | BACKWARD)) == (FORWARD | BACKWARD)) amount /= 2;
      for (let direction = 0; direction < 2; direction++) {
        const reference = direction ? backward : forward;
        const vector = macroblock.vector(direction);
        if (!reference || !(macroblock.type & directionFlag(direction))) continue;
        const x = column * 32 + vectorX(vector);
        const y = (row * 32 + (vectorY(vector) << verticalShift(macroblock.motion))) << shift;
        spread(reference, x, y, shift ? amount / 2 : amount);
        if (shift) spread(reference, x, y + 32, amount / 2);
      }
    }
  }
}

/**
 * Sums a draft for rate control, as five floats: the macroblocks that may be cloned, and their bits; then the activity,
 * over each one's scale share, of those and of the others; then the sum of the quantiser codes of the first kind.
 */
export function sumDraft(draft: Picture, activities: usize, importances: usize, sums: usize): void {
  selectPicture(draft);
  let clonable = 0;
  let clonableBits = 0;
  let codes = 0;
  let clonableLoad: f32 = 0;
  let otherLoad: f32 = 0;
  for (let row = 0; row < picture.rows; row++) {
    for (let column = 0; column < picture.columns; column++) {
      const address = row * picture.columns + column;
      const macroblock = picture.macroblock(address);
      const share = load<f32>(activities + address * 4) / scaleShare(importances, column, row);
      if (macroblock.status == CLONED) {
        clonable++;
        clonableBits += macroblock.bits;
        clonableLoad += share;
        codes += macroblock.quantiserScaleCode;
      } else {
        otherLoad += share;
      }
    }
  }
  store<f32>(sums, <f32>clonable);
  store<f32>(sums, <f32>clonableBits, 4);
  store<f32>(sums, clonableLoad, 8);
  store<f32>(sums, otherLoad, 12);
  store<f32>(sums, <f32>codes, 16);
}
