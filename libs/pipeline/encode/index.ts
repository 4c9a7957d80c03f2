export * from './first-mole.js';
export * from './encode-frames.js';
export * from './gop-clock.js';
export * from './mole-encoder.js';
export * from './encode-input.js';
