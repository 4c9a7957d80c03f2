export * from './motion-kernel.js';
export * from './motion-tracker.js';
