// The MPEG-1 and MPEG-2 video kernel. Pictures, frames and buffers are addresses.
import { defineCoefficientCodes } from './syntax/coefficient-codes';
import { defineMacroblockCodes } from './syntax/macroblock-codes';

export { dctOfResidual } from '../common/dct';
export { sad16, sad8, squaredError8x8 } from '../common/distortion';
export { inverseDct } from '../common/idct';
export * from './damage/index';
export * from './mole/index';
export * from './overlay/index';
export {
  clearMacroblocks,
  copyStatuses,
  describeCoding,
  describeFrames,
  describeGeometry,
  describeLosses,
  describeTools,
  pictureBytes,
  slicesOf,
} from './picture/picture';
export { copyPlane, lumaDifference, padPlane } from './picture/planes';
export { reconstructRows } from './picture/reconstruct';
export { describeMatrices } from './picture/scan';
export * from './recode/index';
export { findSlices, parseSlices } from './syntax/parse-slices';
export { writeSlices } from './syntax/write-slices';

defineCoefficientCodes();
defineMacroblockCodes();
