import { openMedia } from '#container';
import type { JobSpec, JoinContext, Report } from '#pipeline/job';
import { decodeSound, type DecodeSoundOptions, type SoundDecodeReport, type SoundDecodeSpec } from '#pipeline/sound';

type DecodeJob = JobSpec & SoundDecodeSpec & { input: string; program?: number; plain?: boolean; side?: string };
type DecodeJobReport = Report & { type: 'decode'; sound: SoundDecodeReport };

export function soundDecodeOptions({ audioBits, audioTrack, audioSide, plain, force }: DecodeJob): DecodeSoundOptions {
  return { bitDepth: audioBits, track: audioTrack, side: audioSide, plain, force };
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
