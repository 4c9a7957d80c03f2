export * from './byte-run.js';
export * from './copied-frames.js';
export * from './frame.js';
export * from './joiner.js';
export * from './segment-frames.js';
export * from './time-code.js';
export * from './write-programme.js';
