// The constants that the host needs too. The build copies their values, and `#kernel` exports them.
export { READER_PADDING_BYTES } from './common/bit-reader';
export { MID_GREY } from './common/concealment/estimate';
export { JOIN_DISTANCE, JOIN_LARGER, JOIN_SUM } from './mix/wipe';
export { MESSAGE_BYTES } from './video/mole/cells';
export {
  FILTER_BYTES as NARROW_FILTER_BYTES,
  PASSES as NARROW_PASSES,
  WEIGHT_BITS as NARROW_WEIGHT_BITS,
} from './video/mole/narrow';
export { SLOT_BYTES } from './video/mole/rooms';
export { SITING_BETWEEN, SITING_BY_FIELD, SITING_COSITED, SITING_SAME } from './video/overlay/layer';
export { BACKWARD, CLONED, FORWARD, FRESH, MISSING, REFITTED } from './video/picture/macroblock';
export { OWN_FRAME_ONLY, RULE_DEAD_ZONE, RULE_PRIOR, RULE_TRELLIS } from './video/recode/state';
export { MAX_CODED_MACROBLOCK_BYTES } from './video/syntax/write-slices';
