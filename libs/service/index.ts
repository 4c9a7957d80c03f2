export * from './config.js';
export * from './dispatcher.js';
export { Draining } from './lifecycle.js';
export { Log } from './log.js';
export * from './service.module.js';
export * from './threads/paths.js';
export * from './threads/operation-pool.js';
export type { Workplace } from './threads/job-steps.js';
