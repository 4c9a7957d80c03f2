export * from './partial-decoder.js';
export * from './partial-frame.js';
