import { programmeFormat, type VideoMedia } from '#container';
import type { JobKind } from '#pipeline/job';
import { firstSequence, Source } from '#pipeline/source';
import { TICKS_PER_SECOND } from '#support';
import { maxFullnessBits, USUAL_FULLNESS_SHARE, usualGopLength } from '#video';
import { fitsAsItIs } from './fit.js';
import { writeTranscode } from './join.js';
import type { TranscodeSpec } from './options.js';
import { programmeFor } from './programme.js';
import type { TranscodeReport } from './report.js';
import { type SegmentSummary, type Shared, transcodeSegment } from './run-segment.js';
import { isIntraOnly, meanGopLength, regroup, type Segment, segmentOf, splitIntoSpans } from './segments.js';
import { chooseTarget, type Target } from './target.js';
import { budgetsFor } from './variable-rate.js';

/**
 * Nothing follows the last frame, so the buffer need not be filled again; but the mean rate may rise by only this
 * share.
 */
const DRAIN_SHARE = 0.005;

function planSegments({ video }: VideoMedia, target: Target): Segment[] {
  const reuses = target.aligned && !isIntraOnly(video);
  const { gopLength } = target;
  const spans = splitIntoSpans(
    video.displayed,
    isIntraOnly(video) ? (gopLength ?? usualGopLength(target.sequence)) : 1,
  );
  const budgets = target.channel.constantRate ? [] : budgetsFor(video, spans, target);
  const drainBits = Math.floor((DRAIN_SHARE * target.averageBitRate * video.durationTicks) / TICKS_PER_SECOND);
  return spans.map((span, n) => {
    const types = reuses ? regroup(span, gopLength) : undefined;
    return { ...segmentOf(video, span, types), budgetBits: budgets[n], ...(n === spans.length - 1 && { drainBits }) };
  });
}

export const job: JobKind<TranscodeSpec, Shared, Segment, SegmentSummary, TranscodeReport, VideoMedia> = {
  open({ input, output, program }) {
    programmeFormat(output);
    return new Source(input, { program }).mpegVideo();
  },

  async plan(spec, media) {
    const { video } = media;
    const source = firstSequence(video);
    const target = chooseTarget(source, meanGopLength(video), spec);
    await programmeFor(media, spec, target);
    const jointFullnessBits = Math.floor(USUAL_FULLNESS_SHARE * maxFullnessBits(target.channel));
    const { effort, quantiser } = spec;
    const shared = { name: media.name, target, fieldOrder: video.fieldOrder, effort, quantiser, jointFullnessBits };

    return { spec, shared, segments: fitsAsItIs(video, source, target) ? [] : planSegments(media, target) };
  },

  runSegment: transcodeSegment,

  async join({ spec, shared, segments }, outputs, context, media) {
    return writeTranscode(spec, media, shared, segments.length ? outputs : undefined, context);
  },
};
