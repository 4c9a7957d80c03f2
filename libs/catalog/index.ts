export { Assets } from './assets.js';
export * from './database.js';
export { Edls } from './edls.js';
export type * from './entities.js';
export { ConflictError, isOutage, NotFoundError } from './errors.js';
export { isActive, Jobs, type NewJob, outputAssetIdOf } from './jobs.js';
export { Keys } from './keys.js';
export { MediaStore } from './media-store.js';
export * from './postgres/embedded.js';
