import { checkH261BitRate, H261Stream, restuffH261 } from '#feeds';
import { pacedProgress } from '../feeds/paced-progress.js';
import type { H261Report, StuffSpec } from '../feeds/specs.js';
import { checkH261Output, writeH261File } from '../feeds/write-h261.js';
import type { JobKind } from '../runner/job.js';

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
