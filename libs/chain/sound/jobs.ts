// Decode and encode jobs on sound alone, and what a job's specification means for its sound.
import { openMedia } from '#container';
import type { JobSpec, JoinContext, Report } from '../runner/job.js';
import { decodeSound, type DecodeSoundOptions } from './decode.js';
import { encodeSound, type EncodeSoundOptions } from './encode.js';
import type { SoundDecodeReport, SoundDecodeSpec, SoundEncodeReport, SoundEncodeSpec } from './spec.js';

type DecodeJob = JobSpec & SoundDecodeSpec & { input: string; program?: number; plain?: boolean; side?: string };
type EncodeJob = JobSpec & SoundEncodeSpec & { input: string; bitrate?: number; side?: string };
type DecodeJobReport = Report & { type: 'decode'; sound: SoundDecodeReport };
type EncodeJobReport = Report & { type: 'encode'; sound: SoundEncodeReport };

export function soundDecodeOptions({ audioBits, audioTrack, audioSide, plain, force }: DecodeJob): DecodeSoundOptions {
  return { bitDepth: audioBits, track: audioTrack, side: audioSide, plain, force };
}

export function soundEncodeOptions({
  audioBitrate,
  audioMode,
  audioCrc,
  freeFormat,
  audioSide,
  force,
}: EncodeJob): EncodeSoundOptions {
  return { bitRate: audioBitrate, mode: audioMode, crc: audioCrc, freeFormat, side: audioSide, force };
}

export async function decodeSoundJob(spec: DecodeJob, context: JoinContext): Promise<DecodeJobReport> {
  const media = await openMedia(spec.input, { program: spec.program });
  const options = soundDecodeOptions({ ...spec, audioSide: spec.audioSide ?? spec.side });
  const sound = await decodeSound(media, spec.output, { ...options, progress: (share) => context.progress(share) });
  try {
    sound.commit();
  } finally {
    sound.discard();
  }
  return { type: 'decode', output: spec.output, warnings: [...media.warnings, ...sound.warnings], sound: sound.report };
}

export async function encodeSoundJob(spec: EncodeJob, context: JoinContext): Promise<EncodeJobReport> {
  const options = soundEncodeOptions({
    ...spec,
    audioSide: spec.audioSide ?? spec.side,
    audioBitrate: spec.audioBitrate ?? spec.bitrate,
  });
  const { report, warnings } = await encodeSound(spec.input, spec.output, {
    ...options,
    progress: (share) => context.progress(share),
  });
  return { type: 'encode', output: spec.output, warnings, sound: report };
}
