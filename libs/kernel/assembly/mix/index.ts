export { blend, blendMasked, lumaKeyMask, narrow } from './blend';
export { resampleColumns, resampleRows } from './resample';
export { wipeMaskRow } from './wipe';
