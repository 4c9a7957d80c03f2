// Searches the current macroblock's motion, and lists the predictions worth weighing.
import { lineStride } from '../picture/geometry';
import {
  BACKWARD,
  directionFlag,
  FORWARD,
  Macroblock,
  MISSING,
  MOTION_FIELD,
  MOTION_FRAME,
  packVector,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { BOTTOM_FIELD, FRAME_PICTURE, Picture, picture } from '../picture/picture';
import { fieldReference } from '../picture/predict';
import { predictedVector, verticalShift } from '../syntax/predictors';
import {
  beginSearch,
  bestCost,
  bestVector,
  descend,
  refineToHalfSample,
  resumeSearch,
  scatter,
  trySeed,
} from './area-search';
import { current, EFFORT_BEST, EFFORT_FAST, OWN_FRAME_ONLY, settings, spareRecord } from './state';
import { boundVectors } from './vector-range';

/** Fields are not searched where the frame's absolute error is under this many times the scale. */
const FIELD_SEARCH_SCALES: f32 = 40;

/** The search fills spare records from this one up. */
export const FIRST_FOUND = 8;
const WHOLE_SAMPLE = 2;
/** A SAD above this suggests that the search is in the wrong place. */
const LOST_COST = 1500;
const FARTHEST_HALF_SAMPLES = 64;

/** Another picture whose vectors suggest where to look, and the factors that turn its forward vectors into ours. */
let hint: usize = 0;
let hintToForward: f32 = 0;
let hintToBackward: f32 = 0;

export function hintSearch(from: usize, toForward: f32, toBackward: f32): void {
  hint = from;
  hintToForward = toForward;
  hintToBackward = toBackward;
}

/** A macroblock's first vector in one direction, in the lines of its picture. */
@inline
function motionOf(macroblock: Macroblock, direction: i32): i32 {
  const vector = macroblock.vector(direction);
  return packVector(vectorX(vector), vectorY(vector) << verticalShift(macroblock.motion));
}

function seedFromNeighbour(address: i32, direction: i32): void {
  const neighbour = picture.macroblock(address);
  if (neighbour.status != MISSING && neighbour.type & directionFlag(direction)) trySeed(motionOf(neighbour, direction));
}

function seedFromHint(address: i32, direction: i32): void {
  const other = changetype<Picture>(hint);
  if (!hint || other.structure != picture.structure || address >= picture.macroblockCount) return;
  const macroblock = other.macroblock(address);
  if (macroblock.status == MISSING || !(macroblock.type & FORWARD)) return;
  const vector = motionOf(macroblock, 0);
  const factor = direction ? hintToBackward : hintToForward;
  trySeed(packVector(<i32>(<f32>vectorX(vector) * factor), <i32>(<f32>vectorY(vector) * factor)));
}

/** Searches 16x16 samples to whole-sample accuracy, from every guess there is. */
function searchWhole(origin: usize, direction: i32, guess: Macroblock): void {
  const predicted = predictedVector(direction, 0);
  beginSearch(settings.wanted + current.luma, origin, lineStride(), 16, predicted, direction);
  trySeed(predicted);
  trySeed(0);
  if (guess.status != MISSING && guess.type & directionFlag(direction)) trySeed(motionOf(guess, direction));
  if (current.row) seedFromNeighbour(current.address - picture.columns, direction);
  if (current.row) seedFromNeighbour(current.address - picture.columns + 1, direction);
  seedFromHint(current.address, direction);
  seedFromHint(current.address + picture.columns, direction);
  descend(WHOLE_SAMPLE);
  if (bestCost < LOST_COST) return;
  const local = bestVector;
  scatter(FARTHEST_HALF_SAMPLES);
  if (bestVector == local) return;
  descend(2 * WHOLE_SAMPLE);
  descend(WHOLE_SAMPLE);
}

function beginFieldSearch(slot: i32, fromBottom: i32): void {
  const frame = slot & 1 ? picture.backward : picture.forward;
  const stride = picture.stride;
  const samples = settings.wanted + current.luma + (slot >> 1) * stride;
  beginSearch(samples, frame + current.luma + fromBottom * stride, 2 * stride, 8, predictedVector(slot, 1), slot & 1);
}

/** Searches one field of a frame picture's macroblock in both fields of the reference, near the frame's vector. */
function searchOneField(found: Macroblock, slot: i32, frameVector: i32): i32 {
  let vector = 0;
  let cost = i32.MAX_VALUE;
  let select = 0;
  boundVectors(MOTION_FIELD, slot);
  for (let fromBottom = 0; fromBottom < 2; fromBottom++) {
    beginFieldSearch(slot, fromBottom);
    trySeed(packVector(vectorX(frameVector), (vectorY(frameVector) >> 1) + (slot >> 1) - fromBottom));
    trySeed(predictedVector(slot, 1));
    descend(WHOLE_SAMPLE);
    if (settings.effort == EFFORT_BEST) refineToHalfSample();
    if (bestCost >= cost) continue;
    vector = bestVector;
    cost = bestCost;
    select = fromBottom;
  }
  beginFieldSearch(slot, select);
  resumeSearch(vector, cost);
  if (settings.effort != EFFORT_BEST) refineToHalfSample();
  found.setVector(slot, bestVector);
  found.fieldSelect |= <u8>(select << slot);
  return bestCost;
}

/** Fills in a prediction with one vector, and gives its cost. */
function searchPlain(found: Macroblock, direction: i32, guess: Macroblock): i32 {
  if (picture.structure == FRAME_PICTURE) {
    found.motion = <u8>MOTION_FRAME;
    boundVectors(MOTION_FRAME, direction);
    searchWhole((direction ? picture.backward : picture.forward) + current.luma, direction, guess);
    refineToHalfSample();
    found.setVector(direction, bestVector);
    return bestCost;
  }
  found.motion = <u8>MOTION_FIELD;
  boundVectors(MOTION_FIELD, direction);
  const ownParity = <i32>(picture.structure == BOTTOM_FIELD);
  let cost = i32.MAX_VALUE;
  for (let bottom = 0; bottom < 2; bottom++) {
    if (bottom == ownParity && settings.directions & OWN_FRAME_ONLY) continue;
    searchWhole(
      fieldReference(direction, bottom) + current.luma + (bottom - ownParity) * picture.stride,
      direction,
      guess,
    );
    refineToHalfSample();
    if (bestCost >= cost) continue;
    cost = bestCost;
    found.setVector(direction, bestVector);
    found.fieldSelect = <u8>(bottom << direction);
  }
  return cost;
}

@inline
function blankFound(n: i32, type: i32): Macroblock {
  const found = spareRecord(FIRST_FOUND + n);
  found.clear();
  found.type = <u8>type;
  return found;
}

function combine(n: i32, forward: i32, backward: i32): void {
  const both = spareRecord(FIRST_FOUND + n);
  const later = spareRecord(FIRST_FOUND + backward);
  both.copyFrom(spareRecord(FIRST_FOUND + forward));
  both.type = <u8>(FORWARD | BACKWARD);
  both.vector0Backward = later.vector0Backward;
  both.vector1Backward = later.vector1Backward;
  both.fieldSelect |= later.fieldSelect;
}

/** Gives the number of predictions found. `guess` is an earlier decision for this macroblock, or is MISSING. */
export function searchMotion(guess: Macroblock): i32 {
  const bidirectional = (settings.directions & (FORWARD | BACKWARD)) == (FORWARD | BACKWARD);
  let count = 0;
  let leastCost = i32.MAX_VALUE;
  for (let direction = 0; direction < 2; direction++) {
    if (!(settings.directions & directionFlag(direction))) continue;
    leastCost = min(leastCost, searchPlain(blankFound(count++, directionFlag(direction)), direction, guess));
  }
  const plainCount = count;
  if (bidirectional) combine(count++, 0, 1);

  const fieldsAllowed =
    picture.structure == FRAME_PICTURE && !picture.framePredFrameDct && settings.effort != EFFORT_FAST;
  if (!fieldsAllowed || <f32>leastCost < FIELD_SEARCH_SCALES * current.scale) return count;
  for (let n = 0; n < plainCount; n++) {
    const plain = spareRecord(FIRST_FOUND + n);
    const direction = <i32>(plain.type == BACKWARD);
    const byField = blankFound(count++, plain.type);
    byField.motion = <u8>MOTION_FIELD;
    searchOneField(byField, direction, plain.vector(direction));
    searchOneField(byField, 2 + direction, plain.vector(direction));
  }
  if (bidirectional) combine(count++, 3, 4);
  return count;
}
