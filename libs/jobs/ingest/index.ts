export { DerivedFiles } from './derived-files.js';
export type * from './facts.js';

/** These two load the codecs on first use, so that a command that ingests nothing starts without them. */
export const ingest: typeof import('./ingest.js').ingest = async (...args) =>
  (await import('./ingest.js')).ingest(...args);
export const renderFrame: typeof import('./render-frame.js').renderFrame = async (...args) =>
  (await import('./render-frame.js')).renderFrame(...args);
