import { setImmediate as nextTurn } from 'node:timers/promises';
import { programmeKind } from '../output/index.js';
import type { JobKind } from '../runner/job.js';
import { writeProgramme } from './join/write.js';
import { segmentsOf } from './plan/segments.js';
import { type Prepared, prepareEdit } from './prepare.js';
import { renderSegment } from './render/render-segment.js';
import type { ConformSegment, ConformShared, SegmentSummary } from './segment.js';
import type { ConformReport, ConformSpec } from './spec.js';

/** An edit is too large to travel with its plan. A join in another process prepares it again, to the same result. */
const preparations = new WeakMap<object, Prepared>();

/** Only the recoded runs are segments: the join copies the rest straight from the reels. */
export const job: JobKind<ConformSpec, ConformShared, ConformSegment, SegmentSummary, ConformReport> = {
  async plan(spec) {
    programmeKind(spec.output);
    const prepared = await prepareEdit(spec);
    const { edit, overlay } = prepared;
    const shared = {
      name: spec.names?.[spec.edl] ?? spec.edl,
      programme: edit.programme,
      program: spec.program,
      overlay,
    };
    const plan = { spec, shared, segments: segmentsOf(edit) };
    preparations.set(plan, prepared);
    return plan;
  },

  runSegment: renderSegment,

  async join(plan, outputs, context) {
    const { output, force, durable } = plan.spec;
    const { edit, outline } = preparations.get(plan) ?? (await prepareEdit(plan.spec));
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
