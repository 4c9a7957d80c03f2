export * from './baseband/describe.js';
export * from './baseband/open.js';
export type { BasebandSource } from './baseband/source.js';
export { isV210Path, type RawFormat, V210Codec, v210FrameBytes, V210Reader } from './baseband/v210.js';
export * from './baseband/writer.js';
export { FRAME_MARKER } from './baseband/y4m-header.js';
export * from './baseband/y4m-reader.js';
export * from './errors.js';
export * from './open.js';
export { sniff } from './sniff.js';
export * from './types.js';
export { rangeSequenceHeader, readCodedFrames, streamCodedFrames } from './video/range.js';
export * from './wav/index.js';
export {
  FIRST_AUDIO_STREAM,
  FIRST_VIDEO_STREAM,
  MAX_PES_LENGTH,
  type PesFields,
  pesHeaderBytes,
  PRIVATE_STREAM_1,
  readPesHeader,
  writePesHeader,
} from './pes.js';
export { levelLimits, statesRate } from './video/levels.js';
export { TimecodeMap } from './video/timecode-track.js';
export { Multiplexer, type MultiplexOptions, type OutputKind } from './mux/multiplexer.js';
export type { OutputProgramme, OutputTrack } from './mux/packetiser.js';
export * from './mux/tracks.js';
export * from './mux/mux-rate.js';
export * from './index-file/frame-index.js';
export * from './index-file/index-file.js';
export { type Fault, type FaultCheck, FaultLog } from './conformance/fault-log.js';
export { FrameComparer } from './conformance/frame-comparer.js';
export { checkSyntax } from './conformance/syntax.js';
export { checkTransport, type TransportSummary } from './conformance/transport.js';
export { type BufferSummary, checkVbv } from './conformance/vbv.js';
export { bytesAt, inputSize } from './input-file.js';
