import type { JobSpec, JoinContext, Report } from '#pipeline/job';
import { encodeSound, type EncodeSoundOptions, type SoundEncodeReport, type SoundEncodeSpec } from '#pipeline/sound';

type EncodeJob = JobSpec & SoundEncodeSpec & { input: string; bitrate?: number; side?: string };

type EncodeJobReport = Report & { type: 'encode'; sound: SoundEncodeReport };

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
