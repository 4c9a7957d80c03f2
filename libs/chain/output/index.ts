export { layer2Track, type OutputTrack, passThrough } from '#container';
export * from './programme-writer.js';
