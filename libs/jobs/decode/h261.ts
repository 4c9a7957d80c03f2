import { openH261 } from '#h261';
import type { JoinContext } from '#pipeline/job';
import { writeBaseband } from '#pipeline/sink';
import type { DecodeSpec } from './options.js';
import type { DecodeReport } from './report.js';

export async function decodeH261(spec: DecodeSpec, { progress }: JoinContext): Promise<DecodeReport> {
  const source = openH261(spec.input);
  const frames = await writeBaseband(source, spec, progress);
  const { width, height } = source.format;
  const warnings = spec.plain
    ? []
    : [`${spec.input}: H.261 has no MPEG decisions for a MOLE to carry, so the output is plain 8-bit 4:2:0`];
  return { type: 'decode', output: spec.output, warnings, video: { width, height, frames, concealedMacroblocks: 0 } };
}
