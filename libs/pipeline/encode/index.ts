export * from './first-mole.js';
export * from './encode-frames.js';
