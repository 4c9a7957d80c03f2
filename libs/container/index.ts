export * from './baseband-writer.js';
export * from './coded-frames.js';
export { FrameComparer } from './conformance/frame-comparer.js';
export { checkSyntax } from './conformance/syntax.js';
export { type BufferSummary, checkVbv } from './conformance/vbv.js';
export * from './formats/other/describe.js';
export { decodeForeignSound } from './formats/other/sound.js';
export * from './formats/table.js';
export { v210FrameBytes } from './formats/v210/codec.js';
export * from './formats/v210/read.js';
export * from './formats/wav/read.js';
export * from './formats/wav/write.js';
export * from './formats/y4m/read.js';
export * from './index-file/frame-index.js';
export * from './index-file/index-file.js';
export * from './io/reader.js';
export * from './io/sink.js';
export * from './io/source.js';
export type { BasebandOptions, BasebandSource, RawFormat } from './model/baseband.js';
export * from './model/errors.js';
export { type Fault, type FaultCheck, FaultLog, type TransportSummary } from './model/fault-log.js';
export { type Format, type ProgrammeFormat, trackCapacity } from './model/format.js';
export * from './model/media.js';
export type { FrameWriter, OutputProgramme, OutputTrack } from './model/output.js';
export { STREAM_TYPE } from './model/stream-types.js';
export * from './mux/multiplexer.js';
export * from './mux/mux-rate.js';
export * from './mux/tracks.js';
export * from './open-baseband.js';
export * from './open.js';
export {
  FIRST_AUDIO_STREAM,
  FIRST_VIDEO_STREAM,
  MAX_PES_LENGTH,
  type PesFields,
  pesHeader,
  PRIVATE_STREAM_1,
  readPesHeader,
  writePesHeader,
} from './payload/pes.js';
export { levelLimits, statesRate } from './video/levels.js';
export { TimecodeMap } from './video/timecode-track.js';
