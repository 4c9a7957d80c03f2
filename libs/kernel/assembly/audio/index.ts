// MPEG-1 and MPEG-2 Layer II. An instance holds one frame in static memory. Positions are in bits from its start.
import { prepareFilterBank } from './filter-bank';
import { allocationOf, prepareScaleFactors, scaleIndexOf } from './frame';
import { peakIndexOf } from './scale-factors';

export { allocate, followAllocation } from './allocation';
export { crcHolds, packCodes, packDecisions, unpackCodes, unpackDecisions } from './bitstream';
export {
  applyCorrections,
  correctedCodes,
  CORRECTIONS,
  CORRECTIONS_BUFFER_BYTES,
  keepTrueCodes,
  writeCorrections,
} from './corrections';
export { analyse, resetSynthesis, synthesise } from './filter-bank';
export { CODES, configure, FRAME_BUFFER_BYTES, FRAME_DATA, PCM, SAMPLES } from './frame';
export { measureMasking, prepareMasking, WEIGHTS } from './masking';
export { BLOCK, clearLowBits, embedBlock, extractBlock, extractOverflow, findSync } from './parity';
export { dequantise, quantise, silence } from './quantiser';
export { measureParts } from './scale-factors';

/** What `levelChange` gives for a unit without an allocation. */
export const NO_LEVEL = 1000;

export function prepare(): void {
  prepareScaleFactors();
  prepareFilterBank();
}

/** By how many scale factor steps a unit's measured peak lies below its unpacked scale factors. */
export function levelChange(unit: i32): i32 {
  if (!allocationOf(unit)) return NO_LEVEL;
  const measured = min(peakIndexOf(unit, 0), min(peakIndexOf(unit, 1), peakIndexOf(unit, 2)));
  return measured - min(scaleIndexOf(unit, 0), min(scaleIndexOf(unit, 1), scaleIndexOf(unit, 2)));
}
