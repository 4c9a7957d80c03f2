import { programmeFormat, type VideoMedia } from '#container';
import type { JobKind } from '#pipeline/job';
import { Source } from '#pipeline/source';
import { joinLogo } from './join.js';
import type { LogoSegment, LogoShared, LogoSummary } from './model.js';
import type { LogoSpec } from './options.js';
import { planLogo } from './plan.js';
import type { LogoReport } from './report.js';
import { keySegment } from './segment.js';
import { findShowing } from './showing.js';

export const job: JobKind<LogoSpec, LogoShared, LogoSegment, LogoSummary, LogoReport, VideoMedia> = {
  open({ input, output, program, startTimecode, names }) {
    programmeFormat(output);
    return new Source(input, { program, startTimecode, name: names?.[input] }).mpegVideo();
  },
  plan: async (spec, media) => ({ spec, ...(await planLogo(spec, media, findShowing(media, spec))) }),
  runSegment: keySegment,
  join: (plan, outputs, _context, media) => joinLogo(plan, media, outputs),
};
