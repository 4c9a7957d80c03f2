import { checkH261BitRate, H261Stream, restuffH261 } from '#h261';
import { type JobKind, pacedProgress } from '#pipeline/job';
import { checkH261Output, type H261Report, writeH261File } from '#pipeline/sink';
import type { StuffSpec } from './options.js';

export const job: JobKind<StuffSpec, null, never, never, H261Report> = {
  async plan(spec) {
    checkH261Output(spec.output);
    if (spec.bitrate !== undefined) checkH261BitRate(spec.bitrate);
    return { spec, shared: null, segments: [] };
  },

  async join({ spec }, _outputs, { progress }) {
    const stream = new H261Stream(spec.input, spec.names?.[spec.input]);
    const options = { bitRate: spec.bitrate, progress: pacedProgress(progress) };
    const summary = await writeH261File(spec.output, spec, (sink) => restuffH261(stream, sink, options));
    return { type: spec.type, output: spec.output, ...summary };
  },
};
