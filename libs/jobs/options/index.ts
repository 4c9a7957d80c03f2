// What the jobs' options are declared with. This folder and each job's options.ts need nothing of Node, so that the
// console's forms can use them.
export * from './define.js';
export * from './fields.js';
export * from './schema.js';
export * from './values.js';
