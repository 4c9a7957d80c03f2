import type { JoinContext } from '#pipeline/job';
import { writeH261 } from '#pipeline/sink';
import { openFrames } from '#pipeline/source';
import { UsageError } from '#support';
import type { EncodeSpec } from './options.js';
import type { EncodeReport } from './report.js';

export async function encodeH261Job(spec: EncodeSpec, context: JoinContext): Promise<EncodeReport> {
  if (spec.side || spec.audio || spec.vbr)
    throw new UsageError(`${spec.output}: is H.261, and --side, --audio and --vbr need MPEG video`);
  const source = await openFrames(spec.input, { program: spec.program });
  try {
    const { warnings, ...h261 } = await writeH261(source, spec.output, {
      ...spec,
      progress: (share) => context.progress(share),
    });
    return { type: 'encode', output: spec.output, warnings: [...source.warnings, ...warnings], h261 };
  } finally {
    source.close();
  }
}
