// Motion-compensated prediction (H.262 7.6) in the selected picture.
import { clamp } from '../../common/bytes';
import { cbToCr } from './geometry';
import { copyChroma, copyLuma } from './half-sample';
import {
  directionFlag,
  FORWARD,
  Macroblock,
  MOTION_DUAL_PRIME,
  MOTION_FIELD,
  MOTION_FRAME,
  packVector,
  vectorX,
  vectorY,
} from './macroblock';
import { BOTTOM_FIELD, FRAME_PICTURE, P_PICTURE, picture } from './picture';

// An area's shape and treatment, as flags.
const BY_FIELD = 1;
const TO_BOTTOM = 2;
const FROM_BOTTOM = 4;
const HALF_HEIGHT = 8;
const AVERAGE = 16;

/** Which planes a prediction covers; the values are flags beside those above. */
export const LUMA_ONLY = 32;
export const CHROMA_ONLY = 64;
export const ALL_PLANES = 0;

/** Predicts an area 16 samples wide whose top line is `top`, counted in the lines of its own field or frame. */
function predictArea(to: usize, from: usize, column: i32, top: i32, vector: i32, shape: i32): void {
  const byField = shape & BY_FIELD;
  const lineBytes = picture.stride;
  const stride = lineBytes << byField;
  const lines = shape & HALF_HEIGHT ? 8 : 16;
  const toParity = shape & TO_BOTTOM ? lineBytes : 0;
  const fromParity = shape & FROM_BOTTOM ? lineBytes : 0;
  const average = (shape & AVERAGE) != 0;
  // A vector that points outside the picture is illegal; it is held at the edge.
  const x = clamp(column * 32 + vectorX(vector), 0, (lineBytes - 16) * 2);
  const y = clamp(top * 2 + vectorY(vector), 0, (((picture.frameRows * 16) >> byField) - lines) * 2);
  if (!(shape & CHROMA_ONLY)) {
    const source = from + fromParity + (y >> 1) * stride + (x >> 1);
    copyLuma(to + toParity + top * stride + column * 16, source, stride, lines, x & 1, -(y & 1) & stride, average);
  }
  if (shape & LUMA_ONLY) return;

  const halved = picture.chroma422 ? 0 : 1;
  const chromaStride = stride >> 1;
  const chromaX = column * 16 + (x - column * 32) / 2;
  const chromaY = halved ? top + (y - top * 2) / 2 : y;
  const source = from + picture.cbOffset + (fromParity >> 1) + (chromaY >> 1) * chromaStride + (chromaX >> 1);
  const destination = to + picture.cbOffset + (toParity >> 1) + (top >> halved) * chromaStride + column * 8;
  copyChroma(
    destination,
    source,
    chromaStride,
    lines >> halved,
    chromaX & 1,
    -(chromaY & 1) & chromaStride,
    cbToCr(),
    average,
  );
}

/** The frame that holds a reference field: for the second field of a P frame, one is in the frame itself (7.6.2.1). */
@inline
export function fieldReference(direction: i32, bottom: i32): usize {
  if (direction) return picture.backward;
  const sameParity = bottom == <i32>(picture.structure == BOTTOM_FIELD);
  return picture.secondField && picture.type == P_PICTURE && !sameParity ? picture.target : picture.forward;
}

/** The vector to the field of opposite parity, `distance` field periods away (7.6.3.6). */
export function dualPrimeVector(macroblock: Macroblock, distance: i32, toBottom: i32): i32 {
  const x = vectorX(macroblock.vector0Forward);
  const y = vectorY(macroblock.vector0Forward);
  const scaledX = (x * distance + <i32>(x > 0)) >> 1;
  const scaledY = (y * distance + <i32>(y > 0)) >> 1;
  return packVector(
    scaledX + ((<i32>macroblock.dualPrime) & 3) - 1,
    scaledY + ((<i32>macroblock.dualPrime) >> 2) - 1 + (toBottom ? 1 : -1),
  );
}

function predictDualPrime(to: usize, macroblock: Macroblock, column: i32, row: i32, planes: i32): void {
  const inFrame = picture.structure == FRAME_PICTURE;
  for (let bottom = 0; bottom < 2; bottom++) {
    if (!inFrame && bottom != <i32>(picture.structure == BOTTOM_FIELD)) continue;
    const shape = planes | BY_FIELD | (bottom * TO_BOTTOM) | (inFrame ? HALF_HEIGHT : 0);
    const top = row * (inFrame ? 8 : 16);
    const distance = inFrame && bottom == <i32>picture.topFieldFirst ? 3 : 1;
    const opposite = inFrame ? picture.forward : fieldReference(0, 1 - bottom);
    predictArea(to, picture.forward, column, top, macroblock.vector0Forward, shape | (bottom * FROM_BOTTOM));
    predictArea(
      to,
      opposite,
      column,
      top,
      dualPrimeVector(macroblock, distance, bottom),
      shape | ((1 - bottom) * FROM_BOTTOM) | AVERAGE,
    );
  }
}

@inline
function predictInFrame(to: usize, macroblock: Macroblock, column: i32, row: i32, direction: i32, shape: i32): void {
  const from = direction ? picture.backward : picture.forward;
  if (macroblock.motion == MOTION_FRAME) {
    predictArea(to, from, column, row * 16, macroblock.vector(direction), shape);
    return;
  }
  const selects = (<i32>macroblock.fieldSelect) >> direction;
  shape |= BY_FIELD | HALF_HEIGHT;
  predictArea(to, from, column, row * 8, macroblock.vector(direction), shape | ((selects & 1) * FROM_BOTTOM));
  predictArea(
    to,
    from,
    column,
    row * 8,
    macroblock.vector(2 + direction),
    shape | TO_BOTTOM | (((selects >> 2) & 1) * FROM_BOTTOM),
  );
}

function predictInField(to: usize, macroblock: Macroblock, column: i32, row: i32, direction: i32, shape: i32): void {
  const halves = macroblock.motion == MOTION_FIELD ? 1 : 2;
  shape |= BY_FIELD | (picture.structure == BOTTOM_FIELD ? TO_BOTTOM : 0) | (halves == 2 ? HALF_HEIGHT : 0);
  for (let half = 0; half < halves; half++) {
    const slot = half * 2 + direction;
    const bottom = ((<i32>macroblock.fieldSelect) >> slot) & 1;
    predictArea(
      to,
      fieldReference(direction, bottom),
      column,
      row * 16 + half * 8,
      macroblock.vector(slot),
      shape | (bottom * FROM_BOTTOM),
    );
  }
}

/** Writes a non-intra macroblock's prediction at its own place in the frame `to`. Safe for any vectors. */
export function predictMacroblock(to: usize, macroblock: Macroblock, column: i32, row: i32, planes: i32): void {
  if (macroblock.motion == MOTION_DUAL_PRIME) {
    predictDualPrime(to, macroblock, column, row, planes);
    return;
  }
  for (let direction = 0; direction < 2; direction++) {
    if (!(macroblock.type & directionFlag(direction))) continue;
    const shape = planes | (direction && macroblock.type & FORWARD ? AVERAGE : 0);
    if (picture.structure == FRAME_PICTURE) predictInFrame(to, macroblock, column, row, direction, shape);
    else predictInField(to, macroblock, column, row, direction, shape);
  }
}
