import { extname } from 'node:path';
import { checkH261BitRate, MAX_H261_PICTURE_RATE, RetimedFrames } from '#feeds';
import { type FrameSource, type Rational, UsageError } from '#support';
import { openFrames } from '../feeds/open-frames.js';
import type { RetimeReport, RetimeSpec } from '../feeds/specs.js';
import { writeBaseband } from '../feeds/write-baseband.js';
import { isH261Path, writeH261 } from '../feeds/write-h261.js';
import type { JobKind } from '../runner/job.js';
import { parseRetimeRate } from './rate.js';

type OutputKind = keyof typeof WRITERS;
type Progress = (share: number) => void;
type Written = Pick<RetimeReport, 'warnings' | 'h261' | 'macroblocks' | 'pictures'>;

function outputKind(output: string): OutputKind {
  if (output === '-' || extname(output).toLowerCase() === '.y4m') return 'y4m';
  if (isH261Path(output)) return 'h261';
  throw new UsageError(`${output}: retime writes .y4m or .h261`);
}

function perSecond({ numerator, denominator }: Rational): number {
  return +(numerator / denominator).toFixed(3);
}

function checkOptions({ output, bitrate, size }: RetimeSpec, rate: number): void {
  const kind = outputKind(output);
  if (kind === 'y4m' && bitrate !== undefined) throw new UsageError('--bitrate is for a coded output, and Y4M is not coded');
  if (kind !== 'h261' && size !== undefined) throw new UsageError('--size is for an H.261 output');
  if (kind !== 'h261') return;
  if (rate < 1 || rate > MAX_H261_PICTURE_RATE) {
    throw new UsageError(`H.261 takes a --rate from 1 to ${MAX_H261_PICTURE_RATE}, not ${rate}`);
  }
  if (bitrate !== undefined) checkH261BitRate(bitrate);
}

async function toY4m(source: FrameSource, spec: RetimeSpec, progress: Progress): Promise<Written> {
  await writeBaseband(source, spec, progress);
  return { warnings: [] };
}

async function toH261(source: FrameSource, spec: RetimeSpec, progress: Progress): Promise<Written> {
  const { warnings, ...h261 } = await writeH261(source, spec.output, { ...spec, progress });
  return { warnings, h261 };
}

const WRITERS = { y4m: toY4m, h261: toH261 };

export const job: JobKind<RetimeSpec, Rational, never, never, RetimeReport> = {
  async plan(spec) {
    const rate = parseRetimeRate(spec.rate);
    checkOptions(spec, perSecond(rate));
    return { spec, shared: rate, segments: [] };
  },

  async join({ spec, shared: rate }, _outputs, { progress }) {
    const source = await openFrames(spec.input, { program: spec.program, name: spec.names?.[spec.input] });
    try {
      const retimed = new RetimedFrames(source, rate);
      const written = await WRITERS[outputKind(spec.output)](retimed, spec, progress);
      return {
        type: spec.type,
        output: spec.output,
        ...written,
        warnings: [...source.warnings, ...written.warnings],
        sourceRate: perSecond(source.format.frameRate),
        rate: perSecond(rate),
        ...retimed.counts,
        sceneCuts: retimed.cuts,
      };
    } finally {
      source.close();
    }
  },
};
