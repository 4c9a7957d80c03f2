import { openVideo, TICKS_PER_SECOND, type VideoMedia } from '#container';
import { fullLevelBits, readSequenceHeader, usualGopLength, USUAL_LEVEL_SHARE } from '#video';
import { programmeKind } from '../output/index.js';
import type { JobKind } from '../runner/job.js';
import { fitsAsItIs } from './fit.js';
import { writeTranscode } from './join.js';
import { programmeFor } from './programme.js';
import { type SegmentSummary, type Shared, transcodeSegment } from './run-segment.js';
import { isIntraOnly, meanGopLength, regroup, type Segment, segmentOf, splitIntoSpans } from './segments.js';
import type { TranscodeReport, TranscodeSpec } from './spec.js';
import { chooseTarget, type Target } from './target.js';
import { budgetsFor } from './variable-rate.js';

/**
 * Nothing follows the last frame, so the buffer need not be filled again; but the mean rate may rise by only this
 * share.
 */
const DRAIN_SHARE = 0.005;

/** Where one process plans and joins, the source is indexed once. */
const opened = new WeakMap<TranscodeSpec, VideoMedia>();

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
    const types = !reuses ? undefined : gopLength ? regroup(span, gopLength) : span.map(({ type }) => type);
    return { ...segmentOf(video, span, types), budgetBits: budgets[n], ...(n === spans.length - 1 && { drainBits }) };
  });
}

export const job: JobKind<TranscodeSpec, Shared, Segment, SegmentSummary, TranscodeReport> = {
  async plan(spec) {
    programmeKind(spec.output);
    const media = await openVideo(spec.input, { program: spec.program });
    const { video } = media;
    const source = readSequenceHeader(video.sequences[video.frames[0].sequence].header);
    const target = chooseTarget(source, meanGopLength(video), spec);
    await programmeFor(media, spec, target);
    const jointLevelBits = Math.floor(USUAL_LEVEL_SHARE * fullLevelBits(target.channel));
    const { effort, quantiser } = spec;
    const shared = { name: media.name, target, fieldOrder: video.fieldOrder, effort, quantiser, jointLevelBits };
    opened.set(spec, media);
    return { spec, shared, segments: fitsAsItIs(video, source, target) ? [] : planSegments(media, target) };
  },

  runSegment: transcodeSegment,

  async join({ spec, shared, segments }, outputs, context) {
    const media = opened.get(spec) ?? (await openVideo(spec.input, { program: spec.program }));
    return writeTranscode(spec, media, shared, segments.length ? outputs : undefined, context);
  },
};
