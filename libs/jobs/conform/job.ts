import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type ConformSegment,
  type ConformShared,
  renderSegment,
  segmentsOf,
  type SegmentSummary,
  writeProgramme,
} from '#pipeline/edit';
import type { JobKind } from '#pipeline/job';
import { programmeKind } from '#pipeline/sink';
import type { ConformSpec } from './options.js';
import { type Prepared, prepareEdit } from './prepare.js';
import type { ConformReport } from './report.js';

/** Only the recoded runs are segments: the join copies the rest straight from the reels. */
export const job: JobKind<ConformSpec, ConformShared, ConformSegment, SegmentSummary, ConformReport, Prepared> = {
  open(spec) {
    programmeKind(spec.output);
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

  async join(plan, outputs, context, { edit, outline }) {
    const { output, force, durable } = plan.spec;

    // Signals and cancellations arrive only between turns of the event loop.
    const pause = (share: number): Promise<void> => nextTurn().then(() => context.progress(share));
    const written = await writeProgramme(edit, outputs, { output, force, durable, pause });
    return {
      type: 'conform',
      output,
      ...outline,
      ...written,
      warnings: [...new Set([...outline.warnings, ...written.warnings])],
    };
  },
};
