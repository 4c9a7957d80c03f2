import type { Media } from '#container';
import type { JoinContext } from '#pipeline/job';
import { type DecodedSound, decodeSound } from '#pipeline/sound';
import type { DecodeSpec } from './options.js';
import type { DecodeReport } from './report.js';

export function decodeTrack(
  media: Media,
  output: string,
  { audioBits, audioTrack, audioSide, plain, force }: DecodeSpec,
  progress: (share: number) => void,
): Promise<DecodedSound> {
  return decodeSound(media, output, {
    bitDepth: audioBits,
    track: audioTrack,
    side: audioSide,
    plain,
    force,
    progress,
  });
}

export async function decodeSoundAlone(media: Media, spec: DecodeSpec, context: JoinContext): Promise<DecodeReport> {
  const audioSide = spec.audioSide ?? spec.side;
  const sound = await decodeTrack(media, spec.output, { ...spec, audioSide }, context.progress);
  try {
    sound.commit();
  } finally {
    sound.discard();
  }
  return { type: 'decode', output: spec.output, warnings: [...media.warnings, ...sound.warnings], sound: sound.report };
}
