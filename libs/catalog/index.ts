export * from './catalog.js';
export type * from './entities.js';
export { ConflictError, isOutage, NotFoundError } from './errors.js';
export { isActive, type NewJob, outputAssetIdOf } from './jobs.js';
export type { JobRun, MediaStore } from './media-store.js';
export * from './postgres/embedded.js';
