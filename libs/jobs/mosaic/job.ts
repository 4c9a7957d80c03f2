import { checkH261BitRate, checkQuarter, H261Stream, mosaicH261 } from '#h261';
import { type JobKind, pacedProgress } from '#pipeline/job';
import { checkH261Output, type H261Report, writeH261File } from '#pipeline/sink';
import { UsageError } from '#support';
import type { MosaicSpec } from './options.js';

const QUARTERS = 4;

function openQuarters({ inputs, names }: MosaicSpec): H261Stream[] {
  return inputs.map((path) => new H261Stream(path, names?.[path]));
}

export const job: JobKind<MosaicSpec, null, never, never, H261Report> = {
  async plan(spec) {
    if (spec.inputs.length !== QUARTERS)
      throw new UsageError(`a mosaic takes ${QUARTERS} inputs, not ${spec.inputs.length}`);
    checkH261Output(spec.output);
    if (spec.bitrate !== undefined) checkH261BitRate(spec.bitrate);
    openQuarters(spec).forEach(checkQuarter);
    return { spec, shared: null, segments: [] };
  },

  async join({ spec }, _outputs, { progress }) {
    const options = { bitRate: spec.bitrate, progress: pacedProgress(progress) };
    const summary = await writeH261File(spec.output, spec, (sink) => mosaicH261(openQuarters(spec), sink, options));
    return { type: spec.type, output: spec.output, ...summary };
  },
};
