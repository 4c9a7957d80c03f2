import { resolve } from 'node:path';
import { BASEBAND_FORMATS, formatNamed, FORMATS, listExtensions } from '#container';

import type { JobKind, JoinContext } from '#pipeline/job';
import { type Source, withSource } from '#pipeline/source';
import { checkOutputPath, UsageError } from '#support';
import { decodeMpegVideo } from './mpeg-video.js';
import type { DecodeSpec } from './options.js';
import { decodePlain } from './plain.js';
import type { DecodeReport } from './report.js';

const OUTPUT_FORMATS = [...BASEBAND_FORMATS, FORMATS.wav];

const isSoundOnly = ({ output }: DecodeSpec): boolean => formatNamed(output)?.sound === 'pcm';

function checkOutputs(spec: DecodeSpec): void {
  const { output, side, audio, audioSide } = spec;
  const format = formatNamed(output);
  // A name with no extension, such as a pipe's, takes Y4M.
  if (/\.\w+$/.test(output) && !(format && OUTPUT_FORMATS.includes(format))) {
    const choices = listExtensions(OUTPUT_FORMATS, '- for Y4M on standard output');
    throw new UsageError(`${output}: baseband is written to ${choices}`);
  }
  if (isSoundOnly(spec) && (audio || spec.width)) {
    throw new UsageError(`${output}: holds sound alone, so --audio and --width do not apply`);
  }
  const paths = [output, side, audio, audioSide].filter((path) => path !== undefined);
  const twice = paths.find((path, n) => paths.findIndex((other) => resolve(other) === resolve(path)) < n);
  if (twice) throw new UsageError(`${twice}: is named for two outputs`);
  for (const path of paths) checkOutputPath(path, spec);
}

const needsMpeg = ({ side, audio, width }: DecodeSpec): boolean => Boolean(side || audio || width);

const mpegNeeded = ({ input }: DecodeSpec): UsageError =>
  new UsageError(`${input}: --side, --audio and --width need MPEG-1 or MPEG-2 input, without --soft or --deblock`);

async function decode(source: Source, spec: DecodeSpec, context: JoinContext): Promise<DecodeReport> {
  if (isSoundOnly(spec)) return (await import('./sound.js')).decodeSoundAlone(await source.mpeg(), spec, context);
  const isOtherCoding = source.content === 'h261' || source.content === 'h264';
  if (isOtherCoding && needsMpeg(spec)) throw mpegNeeded(spec);
  const isForFfmpeg = source.content === 'mpeg' && !needsMpeg(spec) && !(await source.mpegIfAny());
  if (spec.soft || spec.deblock || isOtherCoding || isForFfmpeg) return decodePlain(source, spec, context);
  return decodeMpegVideo(await source.mpegVideo(), spec, context);
}

/** Decoding runs in sequence: baseband is too large to pass between segments. */
export const job: JobKind<DecodeSpec, undefined, never, never, DecodeReport> = {
  async plan(spec) {
    checkOutputs(spec);
    if ((spec.soft || spec.deblock) && needsMpeg(spec) && !isSoundOnly(spec)) throw mpegNeeded(spec);
    return { spec, shared: undefined, segments: [] };
  },

  join: ({ spec }, _outputs, context) =>
    withSource(spec.input, { program: spec.program, soft: spec.soft && !isSoundOnly(spec) }, (source) =>
      decode(source, spec, context),
    ),
};
