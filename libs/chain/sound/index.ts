export * from './conform.js';
export * from './decode.js';
export * from './encode.js';
export type { SoundEvent, SoundSource } from './events.js';
export * from './jobs.js';
export * from './open.js';
export { isSoundTrack, type SoundTrack } from './readers.js';
export { pcmAsLayer2 } from './tracks.js';
