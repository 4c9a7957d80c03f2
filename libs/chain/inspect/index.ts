export type { FrameIndex, IndexedFrame, IndexSummary, OpenOptions } from '#container';
export * from './frames.js';
export { probe, type ProbedCoding, type ProbedTimecode, type ProbedTrack, type ProbedVideo, type ProbeReport } from './probe.js';
