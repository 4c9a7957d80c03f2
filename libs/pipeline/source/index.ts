export * from './baseband-input.js';
export * from './baseband-reader.js';
export * from './coded-input.js';
export * from './frame-damage.js';
export * from './open-frames.js';
export * from './open-h264.js';
export * from './soft-file.js';
export * from './still.js';
