import { checkH261BitRate, checkQuarter, H261Stream, mosaicH261 } from '#h261';
import { type JobKind, pacedProgress } from '#pipeline/job';
import { checkH261Output, type H261Report, writeH261File } from '#pipeline/sink';
import type { MosaicSpec } from './options.js';

export const job: JobKind<MosaicSpec, null, never, never, H261Report, H261Stream[]> = {
  async open({ inputs, names, output, bitrate }) {
    checkH261Output(output);
    if (bitrate !== undefined) checkH261BitRate(bitrate);
    return inputs.map((path) => new H261Stream(path, names?.[path]));
  },

  async plan(spec, quarters) {
    quarters.forEach(checkQuarter);
    return { spec, shared: null, segments: [] };
  },

  async join({ spec }, _outputs, { progress }, quarters) {
    const options = { bitRate: spec.bitrate, progress: pacedProgress(progress) };
    const summary = await writeH261File(spec.output, spec, (sink) => mosaicH261(quarters, sink, options));
    return { type: spec.type, output: spec.output, ...summary };
  },
};
