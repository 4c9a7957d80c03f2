import { programmeFormat } from '#container';
import { type ConformSegment, type ConformShared, renderSegment, segmentsOf, writeEdit } from '#pipeline/edit';
import type { JobKind } from '#pipeline/job';
import type { CodedSummary } from '#pipeline/join';
import type { ConformSpec } from './options.js';
import { type Prepared, prepareEdit } from './prepare.js';
import type { ConformReport } from './report.js';

/** Only the recoded runs are segments: the join copies the rest straight from the reels. */
export const job: JobKind<ConformSpec, ConformShared, ConformSegment, CodedSummary, ConformReport, Prepared> = {
  open(spec) {
    programmeFormat(spec.output);
    return prepareEdit(spec);
  },

  async plan(spec, { edit, overlay }) {
    const shared = {
      name: spec.names?.[spec.edl] ?? spec.edl,
      programme: edit.programme,
      program: spec.program,
      overlay,
    };
    return { spec, shared, segments: segmentsOf(edit) };
  },

  runSegment: renderSegment,

  async join(plan, outputs, { progress }, { edit, outline }) {
    const { output, force, durable } = plan.spec;

    const written = await writeEdit(edit, outputs, { output, force, durable, progress });
    return {
      type: 'conform',
      output,
      ...outline,
      ...written,
      warnings: [...new Set([...outline.warnings, ...written.warnings])],
    };
  },
};
