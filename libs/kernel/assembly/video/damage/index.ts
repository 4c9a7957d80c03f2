export { blockiness } from '../../common/concealment/blockiness';
export { cellBytes } from '../../common/concealment/canvas';
export { concealCanvas } from '../../common/concealment/conceal';
export { weighMacroblock } from '../../common/concealment/evidence';
export { deblockPicture } from './deblock';
export { borrowHints, describeDamage, meanScale } from './describe';
export { salvageTail } from './salvage';
export { forgetMacroblocks, trySlice } from './try-slice';
