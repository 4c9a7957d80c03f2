// What a slice carries from one macroblock to the next. The parser, the writer and the recoder all follow it.
import {
  BACKWARD,
  directionFlag,
  FORWARD,
  INTRA,
  Macroblock,
  MOTION_DUAL_PRIME,
  MOTION_FIELD,
  MOTION_FRAME,
  packVector,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { BOTTOM_FIELD, FRAME_PICTURE, P_PICTURE, picture } from '../picture/picture';

/** PMV, by slot; in a frame picture the vertical part counts frame lines (H.262 7.6.3.1). */
const VECTORS = memory.data(16, 16);
const DC_LEVELS = memory.data(16, 16);

@inline
export function resetVectorPredictors(): void {
  v128.store(VECTORS, i32x4.splat(0));
}

/** Sets all four, from words in the order of their slots. */
@inline
export function setVectorPredictors(from: usize): void {
  v128.store(VECTORS, v128.load(from));
}

@inline
export function resetDcPredictors(): void {
  v128.store(DC_LEVELS, i32x4.splat(128 << picture.intraDcPrecision));
}

/** The address of the DC predictor for a block's colour component. */
@inline
export function dcPredictor(block: i32): usize {
  return DC_LEVELS + (block < 4 ? 0 : 4 + ((block & 1) << 2));
}

/** The motion type that covers a whole macroblock with one vector. */
@inline
export function plainMotion(): i32 {
  return picture.structure == FRAME_PICTURE ? MOTION_FRAME : MOTION_FIELD;
}

@inline
export function hasTwoVectors(motion: i32): bool {
  return motion != plainMotion() && motion != MOTION_DUAL_PRIME;
}

@inline
export function hasFieldSelect(motion: i32): bool {
  return motion != MOTION_DUAL_PRIME && (picture.structure != FRAME_PICTURE || motion == MOTION_FIELD);
}

/** 1 where a vector counts field lines but its predictor counts frame lines. */
@inline
export function verticalShift(motion: i32): i32 {
  return <i32>(picture.structure == FRAME_PICTURE && motion != MOTION_FRAME);
}

/** The prediction of a vector, in the vector's own units. */
@inline
export function predictedVector(slot: i32, shift: i32): i32 {
  const vector = load<i32>(VECTORS + (slot << 2));
  return packVector(vectorX(vector), vectorY(vector) >> shift);
}

/** Takes a macroblock's vectors in one direction as the next predictors. */
@inline
export function keepVectors(macroblock: Macroblock, direction: i32): void {
  const shift = verticalShift(macroblock.motion);
  const first = macroblock.vector(direction);
  const second = hasTwoVectors(macroblock.motion) ? macroblock.vector(2 + direction) : first;
  store<i32>(VECTORS + (direction << 2), packVector(vectorX(first), vectorY(first) << shift));
  store<i32>(VECTORS + (direction << 2), packVector(vectorX(second), vectorY(second) << shift), 8);
}

/** Moves the vector predictors past a macroblock that is sent (7.6.3.3 and 7.6.3.4). */
export function advanceVectorPredictors(macroblock: Macroblock): void {
  if (macroblock.type & INTRA) {
    if (picture.concealmentVectors) keepVectors(macroblock, 0);
    else resetVectorPredictors();
    return;
  }
  if (macroblock.type & FORWARD) keepVectors(macroblock, 0);
  if (macroblock.type & BACKWARD) keepVectors(macroblock, 1);
}

/** Macroblock.fieldSelect for prediction from the picture's own parity, in the directions of `type`. */
@inline
export function sameParitySelect(type: i32): i32 {
  return picture.structure == BOTTOM_FIELD ? (type & FORWARD ? 1 : 0) | (type & BACKWARD ? 2 : 0) : 0;
}

/** Gives a cleared record the prediction that skipping it would mean, after a macroblock of `previousType` (7.6.6). */
export function predictAsSkipped(macroblock: Macroblock, previousType: i32): void {
  const type = picture.type == P_PICTURE ? FORWARD : previousType & (FORWARD | BACKWARD);
  macroblock.type = <u8>type;
  macroblock.motion = <u8>plainMotion();
  macroblock.fieldSelect = <u8>sameParitySelect(type);
  if (picture.type == P_PICTURE) return;
  if (type & FORWARD) macroblock.vector0Forward = predictedVector(0, 0);
  if (type & BACKWARD) macroblock.vector0Backward = predictedVector(1, 0);
}

/** Whether a macroblock's prediction is the one that skipping it would mean. In a P picture that is also "No MC". */
export function predictsAsSkipped(macroblock: Macroblock, previousType: i32): bool {
  const type = (<i32>macroblock.type) & (FORWARD | BACKWARD | INTRA);
  if (type & INTRA || macroblock.motion != plainMotion()) return false;
  const usedSelects = (type & FORWARD ? 1 : 0) | (type & BACKWARD ? 2 : 0);
  if (picture.structure != FRAME_PICTURE && (macroblock.fieldSelect & usedSelects) != sameParitySelect(type)) {
    return false;
  }
  if (picture.type == P_PICTURE) return macroblock.vector0Forward == 0;
  if (type != (previousType & (FORWARD | BACKWARD | INTRA))) return false;
  for (let direction = 0; direction < 2; direction++) {
    if (type & directionFlag(direction) && macroblock.vector(direction) != predictedVector(direction, 0)) return false;
  }
  return true;
}
