import { formatFrameRate } from '#timecode';
import type { Asset, Video } from '../api/types.js';
import { formatSeconds, properName } from '../common/format.js';
import { Clock } from './clock.js';

const NAMED_ASPECTS = [
  [4, 3],
  [16, 9],
  [1, 1],
];
/** A 720-sample line is 2.3% wider than its 4:3 or 16:9 picture. */
const ASPECT_TOLERANCE = 0.03;

export function formatDuration({ video, durationSeconds }: Asset): string {
  if (video) return Clock.of(video).length(video.frames);
  return durationSeconds ? formatSeconds(durationSeconds) : '';
}

export function displayAspect({ width, height, sampleAspect }: Video): number {
  return (width / height) * (sampleAspect.numerator / sampleAspect.denominator || 1);
}

function formatAspect(aspect: number): string {
  const named = NAMED_ASPECTS.find(([across, down]) => Math.abs((aspect * down) / across - 1) < ASPECT_TOLERANCE);
  return named ? named.join(':') : `${aspect.toFixed(2)}:1`;
}

export const formatDimensions = ({ width, height }: Pick<Video, 'width' | 'height'>): string => `${width}×${height}`;
export const formatCodec = ({ codec, chroma }: Video): string => `${properName(codec)} ${properName(chroma)}`;

export function formatRaster(video: Video): string {
  const scan = video.fieldOrder === 'progressive' ? 'p' : 'i';
  const aspect = formatAspect(displayAspect(video));
  return `${formatDimensions(video)}${scan}${formatFrameRate(video.frameRate)} ${aspect}`;
}
