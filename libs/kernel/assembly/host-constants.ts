// The constants that the host needs too. The build copies their values, and `#kernel` exports them.
export { READER_PADDING_BYTES } from './common/bit-reader';
export { MESSAGE_BYTES } from './video/mole/cells';
export { BACKWARD, CLONED, FORWARD, FRESH, MISSING, REFITTED } from './video/picture/macroblock';
export { OWN_FRAME_ONLY } from './video/recode/state';
export { MAX_CODED_MACROBLOCK_BYTES } from './video/syntax/write-slices';
