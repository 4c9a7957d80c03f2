export * from './decoder.js';
export * from './encoder.js';
export * from './format.js';
export * from './remultiplex.js';
export * from './stream-writer.js';
export * from './stream.js';
