// The public library. Whatever is exported here keeps working in every later release.
export { EdlError, findFrame, openIndex, previewConform, probe, verify, writeIndex } from '#jobs';
export type {
  ConformOutline,
  ConformReport,
  DecodeReport,
  EncodeReport,
  FrameIndex,
  FrameReport,
  H261Report,
  IndexedFrame,
  LogoReport,
  ProbeReport,
  RepairReport,
  RetimeReport,
  RunOptions,
  TranscodeReport,
  VerifyReport,
} from '#jobs';
export { InputError, UsageError } from '#support';
export { conform, decode, encode, logo, mosaic, repair, retime, stuff, transcode } from './jobs.js';
