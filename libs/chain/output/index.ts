export { checkMuxRate, layer2Track, leastMuxRate, type OutputTrack, passThrough } from '#container';
export * from './programme-writer.js';
