export * from './kernel.js';
export * from './load.js';
