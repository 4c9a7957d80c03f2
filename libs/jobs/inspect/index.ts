export type {
  BufferSummary,
  Fault,
  FaultCheck,
  FrameIndex,
  IndexedFrame,
  IndexSummary,
  OpenOptions,
  TransportSummary,
} from '#container';
export * from './frames.js';
export {
  probe,
  type ProbedCoding,
  type ProbedTimecode,
  type ProbedTrack,
  type ProbedVideo,
  type ProbeReport,
} from './probe.js';
export type * from './reports.js';
export * from './verify.js';
