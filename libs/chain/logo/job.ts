import { openVideo, type VideoMedia } from '#container';
import { programmeKind } from '../output/index.js';
import type { JobKind, Plan } from '../runner/job.js';
import { joinLogo } from './join.js';
import { planLogo } from './plan.js';
import { keySegment } from './segment.js';
import { findShowing } from './showing.js';
import type { LogoReport, LogoSpec } from './spec.js';
import type { LogoSegment, LogoShared, LogoSummary } from './types.js';

/** A join in the process that made the plan need not index the input again. */
const opened = new WeakMap<Plan, VideoMedia>();

function open({ input, program, startTimecode, names }: LogoSpec): Promise<VideoMedia> {
  return openVideo(input, { program, startTimecode, name: names?.[input] });
}

export const job: JobKind<LogoSpec, LogoShared, LogoSegment, LogoSummary, LogoReport> = {
  async plan(spec) {
    programmeKind(spec.output);
    const media = await open(spec);
    const plan = { spec, ...(await planLogo(spec, media, findShowing(media, spec))) };
    opened.set(plan, media);
    return plan;
  },

  runSegment: async (shared, segment) => keySegment(shared, segment),

  join: async (plan, outputs) => joinLogo(plan, opened.get(plan) ?? (await open(plan.spec)), outputs),
};
