export * from './conform.js';
export * from './decode.js';
export * from './encode.js';
export type { SoundEvent, SoundSource } from './events.js';

export * from './open.js';

export * from './readers.js';
export * from './spec.js';
export * from './tracks.js';
