// Optional deblocking of a decoded picture, outside the prediction loop, with the shared smoothing unit.
import { canvas } from '../../common/concealment/canvas';
import { smoothLeftEdge, smoothTopEdge } from '../../common/concealment/seams';
import {
  ALL_QUARTERS,
  BOTH_SIDES,
  setSides,
  setThresholds,
  smoothLumaAbove,
  smoothLumaLeft,
} from '../../common/smoothing';
import { INTRA, MISSING } from '../picture/macroblock';
import { Picture, picture, selectPicture } from '../picture/picture';
import { quantiserScale } from '../picture/scan';
import { describeCanvas } from './describe';

/** H.264's step doubles every 6 of its index, and is 1 at 4; MPEG's step is about quantiser_scale. */
function indexOfScale(scale: i32): i32 {
  return 4 + <i32>(Mathf.log2(<f32>scale) * 6);
}

function smoothInnerEdges(column: i32, row: i32, fieldDct: bool, strengths: u32): void {
  const parity = canvas.firstParity;
  const luma = canvas.block(column, row, parity, false);
  const stride = canvas.stride(false) >> (canvas.lastParity - parity);
  smoothLumaLeft(luma + 8, stride, strengths);
  if (!fieldDct) smoothLumaAbove(luma + 8 * stride, stride, strengths);
}

/** Smooths the block edges of `frame`, a copy of the picture's samples, each as strongly as its quantiser calls for. */
export function deblockPicture(subject: Picture, frame: usize, isProgressive: bool): void {
  selectPicture(subject);
  describeCanvas(subject, frame, isProgressive);
  setSides(BOTH_SIDES);
  for (let row = 0; row < picture.rows; row++) {
    for (let column = 0; column < picture.columns; column++) {
      const macroblock = picture.macroblock(row * picture.columns + column);
      if (macroblock.status == MISSING) continue;
      const index = indexOfScale(quantiserScale(macroblock.quantiserScaleCode));
      if (!setThresholds(index, index)) continue;
      const interStrength = macroblock.pattern ? 2 : 1;
      const strengths = <u32>(macroblock.type & INTRA ? 3 : interStrength) * ALL_QUARTERS;
      if (column) smoothLeftEdge(column, row, strengths);
      if (row) smoothTopEdge(column, row, strengths);
      smoothInnerEdges(column, row, macroblock.fieldDct != 0, strengths);
    }
  }
}
