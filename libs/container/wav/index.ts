export * from './foreign.js';
export * from './read.js';
export * from './write.js';
