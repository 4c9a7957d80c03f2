export * from './bit-rate.js';
export * from './dist-path.js';
export * from './errors.js';
export * from './frame.js';
export * from './output-file.js';
export * from './search.js';

export * from './clock.js';
export * from './blocking.js';
