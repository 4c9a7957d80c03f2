export * from './programme-writer.js';
export * from './write-baseband.js';
export * from './write-h261.js';
