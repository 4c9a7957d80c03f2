import type { JoinContext } from '#pipeline/job';
import { writeH261 } from '#pipeline/sink';
import { withSource } from '#pipeline/source';
import { UsageError } from '#support';
import type { EncodeSpec } from './options.js';
import type { EncodeReport } from './report.js';

export async function encodeH261Job(spec: EncodeSpec, context: JoinContext): Promise<EncodeReport> {
  if (spec.side || spec.audio || spec.vbr) {
    throw new UsageError(`${spec.output}: is H.261, and --side, --audio and --vbr need MPEG video`);
  }
  return withSource(spec.input, { program: spec.program }, async (source) => {
    const pictures = await source.pictures();
    const { warnings, ...h261 } = await writeH261(pictures, spec.output, { ...spec, progress: context.progress });
    return { type: 'encode', output: spec.output, warnings: [...pictures.warnings, ...warnings], h261 };
  });
}
