// The cells that a macroblock's prediction reads. This follows picture/predict.ts; chroma never reads beyond luma's
// cells.
import { clamp } from '../../common/bytes';
import { directionFlag, INTRA, Macroblock, MOTION_DUAL_PRIME, vectorX, vectorY } from '../picture/macroblock';
import { BOTTOM_FIELD, FRAME_PICTURE, P_PICTURE, picture } from '../picture/picture';
import { dualPrimeVector } from '../picture/predict';
import { hasTwoVectors, plainMotion } from '../syntax/predictors';
import { BOTH, CHANGED, ownFields, PartialFrame, TOP } from './partial-frame';

/** Whether a walk asks for the cells that it meets, or looks for a changed one. */
let asking = false;
let metChange = false;

/** As `fieldReference`, for partial frames. */
@inline
function referenceOf(partial: PartialFrame, direction: i32, fields: i32): usize {
  if (direction) return partial.backward;
  return picture.secondField && picture.type == P_PICTURE && fields != ownFields()
    ? changetype<usize>(partial)
    : partial.forward;
}

/** `top` and `lines` count the lines of the fields named. */
function visitArea(
  partial: PartialFrame,
  direction: i32,
  fields: i32,
  column: i32,
  top: i32,
  lines: i32,
  vector: i32,
): void {
  const address = referenceOf(partial, direction, fields);
  if (!address) return;
  const reference = changetype<PartialFrame>(address);
  const cellShift = fields == BOTH ? 5 : 4;
  const x = clamp(column * 32 + vectorX(vector), 0, (picture.columns - 1) * 32);
  const y = clamp(top * 2 + vectorY(vector), 0, (picture.frameRows << cellShift) - 2 * lines);
  const left = x >> 5;
  const right = (x + 31) >> 5;
  for (let row = y >> cellShift; row <= (y + 2 * lines - 1) >> cellShift; row++) {
    if (asking) {
      reference.need(left, row, fields);
      reference.need(right, row, fields);
    } else if (
      (<i32>(load<u8>(reference.cell(left, row)) | load<u8>(reference.cell(right, row)))) &
      (fields * CHANGED)
    ) {
      metChange = true;
    }
  }
}

function visitDualPrime(partial: PartialFrame, macroblock: Macroblock, column: i32, row: i32): void {
  const inFrame = picture.structure == FRAME_PICTURE;
  const lines = inFrame ? 8 : 16;
  for (let bottom = 0; bottom < 2; bottom++) {
    if (!inFrame && bottom != <i32>(picture.structure == BOTTOM_FIELD)) continue;
    const distance = inFrame && bottom == <i32>picture.topFieldFirst ? 3 : 1;
    visitArea(partial, 0, TOP << bottom, column, row * lines, lines, macroblock.vector0Forward);
    visitArea(
      partial,
      0,
      TOP << (1 - bottom),
      column,
      row * lines,
      lines,
      dualPrimeVector(macroblock, distance, bottom),
    );
  }
}

function walk(partial: PartialFrame, macroblock: Macroblock, column: i32, row: i32): void {
  if (macroblock.type & INTRA) return;
  if (macroblock.motion == MOTION_DUAL_PRIME) {
    visitDualPrime(partial, macroblock, column, row);
    return;
  }
  const inFrame = picture.structure == FRAME_PICTURE;
  const halves = hasTwoVectors(macroblock.motion);
  for (let slot = 0; slot < 2 + 2 * <i32>halves; slot++) {
    if (!(macroblock.type & directionFlag(slot & 1))) continue;
    const fields =
      inFrame && macroblock.motion == plainMotion() ? BOTH : TOP << (((<i32>macroblock.fieldSelect) >> slot) & 1);
    const top = inFrame ? row * (halves ? 8 : 16) : row * 16 + (slot >> 1) * 8;
    visitArea(partial, slot & 1, fields, column, top, halves ? 8 : 16, macroblock.vector(slot));
  }
}

/** Asks the references for what a macroblock of the selected picture predicts from. */
export function needPrediction(partial: PartialFrame, macroblock: Macroblock, column: i32, row: i32): void {
  asking = true;
  walk(partial, macroblock, column, row);
}

export function predictsFromChange(partial: PartialFrame, macroblock: Macroblock, column: i32, row: i32): bool {
  asking = metChange = false;
  walk(partial, macroblock, column, row);
  return metChange;
}
