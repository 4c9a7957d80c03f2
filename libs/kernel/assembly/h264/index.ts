// H.264 Constrained Baseline: everything below the slice header.
import { initialiseCavlc } from './cavlc';
import { initialiseIntra } from './intra';
import { initialiseNeighbours } from './neighbours';
import { initialiseScales } from './transform';

export { blockiness } from '../common/concealment/blockiness';
export { cellBytes } from '../common/concealment/canvas';
export { concealCanvas } from '../common/concealment/conceal';
export { weighMacroblock } from '../common/concealment/evidence';
export { describeDamage } from './damage';
export { filterPicture } from './loop-filter';
export { discard, macroblockBytes, startPicture } from './picture';
export { decodeSlice } from './slice';

export function initialise(): void {
  initialiseCavlc();
  initialiseIntra();
  initialiseNeighbours();
  initialiseScales();
}
