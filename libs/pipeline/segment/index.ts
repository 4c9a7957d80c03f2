export * from './partial-decoder.js';
export * from './partial-frame.js';
export * from './cuts.js';
export * from './segment-context.js';
