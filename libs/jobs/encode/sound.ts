import type { JoinContext } from '#pipeline/job';
import type { EncodeSoundOptions } from '#pipeline/sound';
import type { EncodeSpec } from './options.js';
import type { EncodeReport } from './report.js';

export function soundEncodeOptions(spec: EncodeSpec): EncodeSoundOptions {
  const { audioBitrate, audioMode, audioCrc, freeFormat, audioSide, force } = spec;
  return { bitRate: audioBitrate, mode: audioMode, crc: audioCrc, freeFormat, side: audioSide, force };
}

export async function encodeSoundAlone(spec: EncodeSpec, { progress }: JoinContext): Promise<EncodeReport> {
  const { encodeSound } = await import('#pipeline/sound');
  const audioSide = spec.audioSide ?? spec.side;
  const audioBitrate = spec.audioBitrate ?? spec.bitrate;
  const options = soundEncodeOptions({ ...spec, audioSide, audioBitrate });
  const { report, warnings } = await encodeSound(spec.input, spec.output, { ...options, progress });
  return { type: 'encode', output: spec.output, warnings, sound: report };
}
