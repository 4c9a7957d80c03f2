export * from './Action.js';
export * from './client.js';
export * from './events.js';
export * from './jobs.js';
export * from './live.js';
export * from './queries.js';
export * from './session.js';
export type * from './types.js';
export * from './uploads.js';
