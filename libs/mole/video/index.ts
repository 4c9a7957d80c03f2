export { Cadence, filmFields, filmRate } from './cadence.js';
export * from './decoder.js';
export { basebandFormat, type FrameNotes, type SourceRate } from './frame-notes.js';
export { canCarryMole, FrameReader, MoleFinder } from './frame-reader.js';
export { ACTIVE_WIDTHS, STUDIO_WIDTH } from './narrow-filters.js';
export * from './settings.js';
export { VideoSideFileReader, VideoSideFileWriter } from './side-file.js';
export type { LevelCounts } from './level-counts.js';
export { type RecoveredFrame, Recoverer } from './recoverer.js';
