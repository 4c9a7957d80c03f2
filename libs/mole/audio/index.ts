export * from './decoder.js';
export * from './encoder.js';
export * from './offset-tag.js';
export { AudioSideFileReader } from './side-file.js';
