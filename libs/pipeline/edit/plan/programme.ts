// Chooses the output's format, so that as much as possible is copied.
import type { VideoTrack } from '#container';
import type { Timeline } from '#edl';
import { firstSequence } from '#pipeline/source';
import type { FrameFormat } from '#support';
import { sameFrameRate } from '#timecode';
import {
  bitRateRange,
  channelOf,
  frameFormatOf,
  MAX_HEIGHT,
  MAX_WIDTH,
  sequenceAtRate,
  sequenceFor,
  type SequenceHeader,
  UNSTATED_BIT_RATE,
  usualBitRate,
  usualGopLength,
} from '#video';
import type { Placements, Programme, Reel } from './model.js';
import { startsOnBottomField } from './slots.js';

const ANCHOR_SPACING = 3;
const PREFERENCE: Record<Reel['kind'], number> = { mpeg: 3, baseband: 1, still: 0, sound: 0 };

/** The reel that is on screen longest; one that can be copied comes before any that cannot. */
export function modelReel(timeline: Timeline, placements: Placements): Reel | undefined {
  const frames = new Map<Reel, number>();
  for (const { clip, start, end } of timeline.video) {
    const reel = clip && placements.get(clip)?.reel;
    if (reel) frames.set(reel, (frames.get(reel) ?? 0) + end - start);
  }
  const rank = ({ kind, format }: Reel): number =>
    kind === 'mpeg' && !sameFrameRate((format as FrameFormat).frameRate, timeline.rate)
      ? PREFERENCE.baseband
      : PREFERENCE[kind];
  return [...frames].sort(([a, aFrames], [b, bFrames]) => rank(b) - rank(a) || bFrames - aFrames)[0]?.[0];
}

/** The model's shape at the list's rate, within MPEG-2's sizes. Stills and black alone give standard definition. */
function basebandFormat(model: Reel | undefined, { rate }: Timeline): FrameFormat {
  const height = (rate.numerator / rate.denominator) % 25 === 0 ? 576 : 480;
  const sampleAspect = { numerator: 16 * height, denominator: 9 * 720 };
  const standard = { width: 720, height, chroma: '420', fieldOrder: 'progressive', sampleAspect } as const;
  const own = model?.kind === 'still' ? standard : (model?.format ?? standard);
  const scale = Math.min(1, MAX_WIDTH / own.width, MAX_HEIGHT / own.height);
  const even = (size: number): number => 2 * Math.round((size * scale) / 2);
  return { ...own, width: even(own.width), height: even(own.height), bitDepth: 8, frameRate: rate };
}

/**
 * A variable rate's header often states no ceiling, or a buffer that its own pictures overflow; the level's limits then
 * serve.
 */
function trueSequence(video: VideoTrack, name: string): SequenceHeader {
  const own = firstSequence(video);
  const { least, most } = bitRateRange(own);
  const isStated = own.bitRate !== UNSTATED_BIT_RATE && own.bitRate >= video.averageBitRate;
  if (video.constantRate || (isStated && own.bitRate > most)) return own;
  return sequenceAtRate(own, isStated ? Math.max(own.bitRate, least) : most, name);
}

export function chooseProgramme(
  model: Reel | undefined,
  timeline: Timeline,
  bitrate: number | undefined,
  listName: string,
): Programme {
  const name = model?.name ?? listName;
  const video = model?.format && sameFrameRate(model.format.frameRate, timeline.rate) ? model.media?.video : undefined;
  const baseband = basebandFormat(model, timeline);
  const own = video ? trueSequence(video, name) : sequenceFor(baseband, bitrate, name);
  const sequence = bitrate === undefined ? own : sequenceAtRate(own, bitrate, name);
  const channel = channelOf(sequence, bitrate !== undefined || (video?.constantRate ?? true));
  const videoOrder = video && startsOnBottomField(video) ? 'bff' : 'tff';
  const ownOrder = video ? videoOrder : baseband.fieldOrder;
  const isIntraOnly =
    video !== undefined &&
    bitrate === undefined &&
    video.frames.length > 1 &&
    video.frames.every(({ type }) => type === 'I');
  const wantedBitRate = Math.max(video?.averageBitRate ?? 0, usualBitRate(sequence));
  return {
    sequence,
    channel,
    format: frameFormatOf(sequence, sequence.progressiveSequence ? 'progressive' : ownOrder),
    groupFrames: isIntraOnly ? 1 : usualGopLength(sequence),
    anchorSpacing: sequence.lowDelay ? 1 : ANCHOR_SPACING,
    averageBitRate: channel.constantRate ? channel.bitRate : Math.min(channel.bitRate, wantedBitRate),
  };
}
