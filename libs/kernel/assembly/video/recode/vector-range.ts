// Which vectors are legal: those inside the picture, and inside the range of the f_codes.
import { clamp } from '../../common/bytes';
import {
  directionFlag,
  INTRA,
  Macroblock,
  MOTION_DUAL_PRIME,
  packVector,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { BOTTOM_FIELD, FRAME_PICTURE, picture } from '../picture/picture';
import { dualPrimeVector } from '../picture/predict';
import { hasTwoVectors, plainMotion, verticalShift } from '../syntax/predictors';
import { current } from './state';

/** The f_codes that bound a search, as in Picture.fCodes; a draft's may be wider than those it counts bits by. */
let limitCodes = 0;

// The bounds that `boundVectors` found, in half samples.
export let leastX = 0;
export let mostX = 0;
export let leastY = 0;
export let mostY = 0;

export function limitVectors(fCodes: i32): void {
  limitCodes = fCodes;
}

/** Finds the bounds of one of the current macroblock's vectors. */
export function boundVectors(motion: i32, slot: i32): void {
  const codes = limitCodes >> (slot & 1 ? 0 : 8);
  const shift = verticalShift(motion);
  // 7.6.3.2: in a frame picture, field vectors have half the vertical range.
  const rangeX = 8 << ((codes >> 4) & 15);
  const rangeY = (8 << (codes & 15)) >> shift;
  const halves = picture.structure != FRAME_PICTURE && hasTwoVectors(motion);
  const top = ((current.row * 16) >> shift) + (halves ? (slot >> 1) * 8 : 0);
  const lines = shift || halves ? 8 : 16;
  leastX = max(-rangeX, -32 * current.column);
  mostX = min(rangeX - 1, 32 * (picture.columns - 1 - current.column));
  leastY = max(-rangeY, -2 * top);
  mostY = min(rangeY - 1, 2 * (((picture.rows * 16) >> shift) - lines - top));
}

@inline
export function withinBounds(vector: i32): i32 {
  return packVector(clamp(vectorX(vector), leastX, mostX), clamp(vectorY(vector), leastY, mostY));
}

function dualPrimeIsLegal(macroblock: Macroblock): bool {
  const inFrame = picture.structure == FRAME_PICTURE;
  for (let bottom = 0; bottom < 2; bottom++) {
    if (!inFrame && bottom != <i32>(picture.structure == BOTTOM_FIELD)) continue;
    const vector = dualPrimeVector(macroblock, inFrame && bottom == <i32>picture.topFieldFirst ? 3 : 1, bottom);
    if (withinBounds(vector) != vector) return false;
  }
  return true;
}

/** Brings the current macroblock's vectors within bounds. False if any had to move. */
export function makeVectorsLegal(macroblock: Macroblock): bool {
  if (macroblock.type & INTRA) return true;
  let legal = true;
  for (let slot = 0; slot < (hasTwoVectors(macroblock.motion) ? 4 : 2); slot++) {
    if (!(macroblock.type & directionFlag(slot & 1))) continue;
    boundVectors(macroblock.motion, slot);
    const vector = withinBounds(macroblock.vector(slot));
    if (vector != macroblock.vector(slot)) legal = false;
    macroblock.setVector(slot, vector);
  }
  if (macroblock.motion != MOTION_DUAL_PRIME || dualPrimeIsLegal(macroblock)) return legal;
  macroblock.motion = <u8>plainMotion();
  macroblock.vector0Forward = 0;
  macroblock.fieldSelect = 0;
  return false;
}
