// Imports nothing at run time, so that a browser can use it.
export * from './gop-time-code.js';
export * from './rate.js';
export * from './timecode.js';
