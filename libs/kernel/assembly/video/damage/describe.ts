// Describes a picture to the shared concealment unit.
import { BOTH_FIELDS, GOOD, LOST, NO_HINT, PROGRESSIVE, canvas, pack, scaled } from '../../common/concealment/canvas';
import { INTRA, MISSING, Macroblock, MOTION_FRAME, directionFlag, vectorX, vectorY } from '../picture/macroblock';
import { FRAME_PICTURE, Picture } from '../picture/picture';
import { scaleOfCode } from '../picture/scan';

/**
 * A macroblock's motion in one direction, in quarter samples of the frame. An intra one may carry a concealment vector
 * (6.3.10).
 */
function hintOf(subject: Picture, macroblock: Macroblock, direction: i32): i32 {
  const hasVector =
    macroblock.type & INTRA
      ? subject.concealmentVectors && !direction
      : (macroblock.type & directionFlag(direction)) != 0;
  if (macroblock.status == MISSING || !hasVector) return NO_HINT;
  const vector = macroblock.vector(direction);
  const inFrameLines = subject.structure == FRAME_PICTURE && macroblock.motion == MOTION_FRAME;
  return pack(2 * vectorX(vector), (inFrameLines ? 2 : 4) * vectorY(vector));
}

export function describeCanvas(subject: Picture, target: usize, isProgressive: bool): void {
  canvas.target = target;
  canvas.columns = subject.columns;
  canvas.rows = subject.rows;
  canvas.frameLines = 16 * subject.frameRows;
  canvas.chroma422 = subject.chroma422;
  const frameFields = isProgressive ? PROGRESSIVE : BOTH_FIELDS;
  // A field's picture_structure is also the canvas's name for it.
  canvas.fields = subject.structure == FRAME_PICTURE ? frameFields : subject.structure;
}

/** Fills in a cell for each macroblock. A reference that there is not is 0. */
export function describeDamage(
  subject: Picture,
  cells: usize,
  isProgressive: bool,
  forward: usize,
  backward: usize,
  share: f32,
): void {
  describeCanvas(subject, subject.target, isProgressive);
  canvas.cells = cells;
  canvas.forward = forward;
  canvas.backward = backward;
  canvas.hasFirstField = subject.secondField;
  canvas.share = share;
  for (let address = 0; address < subject.macroblockCount; address++) {
    const macroblock = subject.macroblock(address);
    const cell = canvas.cell(address, 0);
    cell.state = macroblock.status == MISSING ? LOST : GOOD;
    cell.forwardHint = hintOf(subject, macroblock, 0);
    cell.backwardHint = hintOf(subject, macroblock, 1);
  }
}

/** Gives each lost macroblock the forward motion that another picture has at its place, times `scale`. */
export function borrowHints(lender: Picture, scale: f32): void {
  for (let row = 0; row < canvas.rows; row++) {
    for (let column = 0; column < canvas.columns; column++) {
      const cell = canvas.cell(column, row);
      const hint = hintOf(lender, lender.macroblock(((row * lender.rows) / canvas.rows) * canvas.columns + column), 0);
      if (cell.state == LOST && hint != NO_HINT) cell.forwardHint = scaled(hint, scale);
    }
  }
}

/** The mean quantiser_scale of a picture's good macroblocks; 0 if it has none. */
export function meanScale(subject: Picture): f32 {
  let sum = 0;
  let count = 0;
  for (let address = 0; address < subject.macroblockCount; address++) {
    const macroblock = subject.macroblock(address);
    if (macroblock.status == MISSING) continue;
    sum += scaleOfCode(macroblock.quantiserScaleCode, subject.nonLinearScale);
    count++;
  }
  return <f32>sum / <f32>max(count, 1);
}
