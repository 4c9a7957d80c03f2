export * from './serve.js';
export * from './signals.js';
export * from './thread-pool.js';
export type { CallOptions } from './thread.js';
