export type * from './runner/job.js';
export * from './runner/run-job.js';
export * from './runner/steps.js';
export { readEdlFile } from './conform/edl-file.js';
export type * from './decode/spec.js';
export type * from './feeds/specs.js';
export type * from './sound/spec.js';
export type * from './logo/spec.js';
export * from './ingest/index.js';
