// Shares a variable rate's bits between segments, by what the first generation's bits and steps say of their
// difficulty.
import { readCodedFrames, type VideoTrack } from '#container';
import { bitsPerField, firstSliceScales, readSequenceHeader } from '#video';
import type { Span } from './segments.js';
import type { Target } from './target.js';

const SAMPLES_PER_SPAN = 4;
/** At 1 every segment would get the same quantiser; a little less, as errors show less in busy pictures. */
const DIFFICULTY_POWER = 0.8;
/** What a segment can really use of the cap, as the buffer has to be full again at its end. */
const USABLE_SHARE_OF_CAP = 0.97;

export const fieldsOf = (span: Span): number => span.reduce((sum, { fields }) => sum + fields, 0);

/** Bits times quantiser_scale for each field period, with the scale sampled from a few I and P frames. */
function difficulty(video: VideoTrack, span: Span): number {
  const anchors = span.filter(({ type }) => type !== 'B');
  const step = Math.ceil(anchors.length / SAMPLES_PER_SPAN);
  const scales = anchors
    .filter((_, n) => n % step === step >> 1)
    .flatMap(({ coded, sequence }) => {
      const [{ data }] = readCodedFrames(video.range(coded, coded + 1));
      return firstSliceScales(data, readSequenceHeader(video.sequences[sequence].header));
    });
  const scale = scales.reduce((sum, each) => sum + each, 0) / scales.length || 1;
  return (
    (scale * span.reduce((sum, { sizeBytes, stuffingBytes }) => sum + sizeBytes - stuffingBytes, 0)) / fieldsOf(span)
  );
}

/** Shares `total` by weight, with no share above its ceiling. */
export function shareOut(total: number, weights: readonly number[], ceilings: readonly number[]): number[] {
  const shares = weights.map(() => 0);
  let weightLeft = weights.reduce((sum, weight) => sum + weight, 0);
  for (const n of [...weights.keys()].sort((a, b) => ceilings[a] / weights[a] - ceilings[b] / weights[b])) {
    shares[n] = Math.min((total * weights[n]) / weightLeft, ceilings[n]);
    total -= shares[n];
    weightLeft -= weights[n];
  }
  return shares;
}

export function budgetsFor(video: VideoTrack, spans: readonly Span[], { channel, averageBitRate }: Target): number[] {
  const average = bitsPerField({ ...channel, bitRate: averageBitRate });
  const most = Math.max(average, USABLE_SHARE_OF_CAP * bitsPerField(channel));
  const weights = spans.map((span) => fieldsOf(span) * difficulty(video, span) ** DIFFICULTY_POWER);
  return shareOut(
    average * fieldsOf(video.displayed),
    weights,
    spans.map((span) => most * fieldsOf(span)),
  ).map(Math.floor);
}
