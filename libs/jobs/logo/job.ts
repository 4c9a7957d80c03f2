import { openVideo, type VideoMedia } from '#container';
import type { JobKind } from '#pipeline/job';
import { programmeKind } from '#pipeline/sink';
import { joinLogo } from './join.js';
import type { LogoSpec } from './options.js';
import { planLogo } from './plan.js';
import type { LogoReport } from './report.js';
import { keySegment } from './segment.js';
import { findShowing } from './showing.js';
import type { LogoSegment, LogoShared, LogoSummary } from './model.js';

export const job: JobKind<LogoSpec, LogoShared, LogoSegment, LogoSummary, LogoReport, VideoMedia> = {
  open({ input, output, program, startTimecode, names }) {
    programmeKind(output);
    return openVideo(input, { program, startTimecode, name: names?.[input] });
  },
  plan: async (spec, media) => ({ spec, ...(await planLogo(spec, media, findShowing(media, spec))) }),
  runSegment: keySegment,
  join: (plan, outputs, _context, media) => joinLogo(plan, media, outputs),
};
