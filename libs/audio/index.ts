export * from './decoder.js';
export * from './encoder.js';
export * from './format.js';
export * from './header.js';
export * from './kernel.js';
export * from './pcm.js';
export * from './splitter.js';
export * from './stream.js';
