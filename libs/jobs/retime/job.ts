import { extname } from 'node:path';
import { checkH261BitRate, MAX_H261_PICTURE_RATE } from '#h261';
import { RetimedFrames } from '#picture';
import type { JobKind, JoinContext } from '#pipeline/job';
import { isH261Path, writeBaseband, writeH261 } from '#pipeline/sink';
import { type Source, withSource } from '#pipeline/source';
import { type FrameSource, type Rational, UsageError } from '#support';
import { FRAME_RATES, standardFrameRate } from '#timecode';
import type { RetimeSpec } from './options.js';
import type { RetimeReport } from './report.js';

type Written = Pick<RetimeReport, 'warnings' | 'h261' | 'macroblocks' | 'pictures'>;

function outputKind(output: string): 'y4m' | 'h261' | 'mpeg' {
  if (output === '-' || extname(output).toLowerCase() === '.y4m') return 'y4m';
  if (isH261Path(output)) return 'h261';
  if (/\.(ts|mpg|mpeg|m2v)$/i.test(output)) return 'mpeg';
  throw new UsageError(`${output}: retime writes .y4m, .h261, .ts, .mpg or .m2v`);
}

function perSecond({ numerator, denominator }: Rational): number {
  return +(numerator / denominator).toFixed(3);
}

function checkOptions({ output, bitrate, size }: RetimeSpec, rate: number): void {
  const kind = outputKind(output);
  if (kind === 'y4m' && bitrate !== undefined)
    throw new UsageError('--bitrate is for a coded output, and Y4M is not coded');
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
    case 'y4m':
      await writeBaseband(frames, spec, progress);
      return { warnings: [] };
    case 'h261': {
      const { warnings, ...h261 } = await writeH261(frames, spec.output, { ...spec, progress });
      return { warnings, h261 };
    }
    case 'mpeg':
      return (await import('./to-mpeg.js')).toMpeg(frames, source, spec, context);
  }
}

export const job: JobKind<RetimeSpec, null, never, never, RetimeReport> = {
  async plan(spec) {
    checkOptions(spec, perSecond(spec.rate));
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
