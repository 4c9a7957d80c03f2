export * from './conform.js';
export * from './decode.js';
export * from './encode.js';
export type { SoundEvent, SoundSource } from './events.js';
export * from './open.js';
export { isSoundTrack, pcmOf, type SoundTrack } from './readers.js';
export type * from './report.js';
export { layer2FormatFor, pcmAsLayer2 } from './tracks.js';
