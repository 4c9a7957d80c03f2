export * from './decoder.js';
export * from './encoder.js';
export { crossFaded } from './joint.js';
export * from './offset-tag.js';
export { AudioSideFileReader } from './side-file.js';
