export * from './baseband-reader.js';
export * from './coded-input.js';
export { type FrameDamage, mpegDamage } from './frame-damage.js';
export { decodeRange, firstSequence, rangeSequence } from './mpeg.js';

export * from './pictures.js';
export type { SoftFile } from './soft-file.js';
export * from './source.js';
export * from './still.js';
