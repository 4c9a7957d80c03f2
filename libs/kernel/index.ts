export * from './kernel.js';
export * from './load.js';
export * from './damage/locate.js';
export * from './damage/soft-bits.js';
