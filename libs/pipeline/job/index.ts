export * from './job.js';
export * from './paced-progress.js';
export * from './report.js';
