// Imports only #timecode at run time, so that a browser can use it.
export * from './cmx-writer.js';
export * from './edl.js';
export * from './read-edl.js';
export * from './sources.js';
export * from './timeline.js';
export { decodeText } from './text.js';
export * from './wipes.js';
