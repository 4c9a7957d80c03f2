import { type Format, formatNamed, FORMATS, listExtensions, PROGRAMME_FORMATS } from '#container';
import { checkH261BitRate, MAX_H261_PICTURE_RATE } from '#h261';
import { RetimedFrames } from '#picture';
import type { JobKind, JoinContext } from '#pipeline/job';
import { writeBaseband, writeH261 } from '#pipeline/sink';
import { type Source, withSource } from '#pipeline/source';
import { type FrameSource, type Rational, UsageError } from '#support';
import { FRAME_RATES, standardFrameRate } from '#timecode';
import type { RetimeSpec } from './options.js';
import type { RetimeReport, Written } from './report.js';

const OUTPUT_FORMATS = [FORMATS.y4m, FORMATS.h261, ...PROGRAMME_FORMATS];

/** What the output's pictures are. */
function outputKind(output: string): Format['video'] {
  const format = output === '-' ? FORMATS.y4m : formatNamed(output);
  if (format && OUTPUT_FORMATS.includes(format)) return format.video;
  throw new UsageError(`${output}: retime writes ${listExtensions(OUTPUT_FORMATS)}`);
}

function perSecond({ numerator, denominator }: Rational): number {
  return +(numerator / denominator).toFixed(3);
}

function checkOptions(spec: RetimeSpec): void {
  const { output, bitrate, size } = spec;
  const rate = perSecond(spec.rate);
  const kind = outputKind(output);
  if (kind === 'baseband' && bitrate !== undefined) {
    throw new UsageError('--bitrate is for a coded output, and Y4M is not coded');
  }
  if (kind !== 'h261' && size !== undefined) throw new UsageError('--size is for an H.261 output');
  if (kind === 'mpeg' && !standardFrameRate(rate)) {
    throw new UsageError(`MPEG video takes a --rate of ${Object.keys(FRAME_RATES).sort().join(', ')}, not ${rate}`);
  }
  if (kind !== 'h261') return;
  if (rate < 1 || rate > MAX_H261_PICTURE_RATE) {
    throw new UsageError(`H.261 takes a --rate from 1 to ${MAX_H261_PICTURE_RATE}, not ${rate}`);
  }
  if (bitrate !== undefined) checkH261BitRate(bitrate);
}

async function write(frames: FrameSource, source: Source, spec: RetimeSpec, context: JoinContext): Promise<Written> {
  const { progress } = context;
  switch (outputKind(spec.output)) {
    case 'baseband':
      await writeBaseband(frames, spec, progress);
      return { warnings: [] };
    case 'h261': {
      const { warnings, ...h261 } = await writeH261(frames, spec.output, { ...spec, progress });
      return { warnings, h261 };
    }
    default:
      return (await import('./to-mpeg.js')).toMpeg(frames, source, spec, context);
  }
}

export const job: JobKind<RetimeSpec, null, never, never, RetimeReport> = {
  async plan(spec) {
    checkOptions(spec);
    return { spec, shared: null, segments: [] };
  },

  join: ({ spec }, _outputs, context) =>
    withSource(spec.input, { program: spec.program, name: spec.names?.[spec.input] }, async (source) => {
      const pictures = await source.pictures();
      const retimed = new RetimedFrames(pictures, spec.rate);
      const written = await write(retimed, source, spec, context);
      return {
        type: spec.type,
        output: spec.output,
        ...written,
        warnings: [...pictures.warnings, ...written.warnings],
        sourceRate: perSecond(pictures.format.frameRate),
        rate: perSecond(spec.rate),
        ...retimed.counts,
        sceneCuts: retimed.cuts,
      };
    }),
};
