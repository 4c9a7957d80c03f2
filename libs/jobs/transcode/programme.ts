// What goes out beside a transcode's video, and at what mux rate.
import {
  checkMuxRate,
  leastMuxRate,
  type OutputTrack,
  passThrough,
  programmeFormat,
  type VideoMedia,
} from '#container';
import type { ProgrammeOptions } from '#pipeline/sink';
import { UsageError } from '#support';
import type { TranscodeSpec } from './options.js';
import { PRESETS } from './presets.js';
import type { Target } from './target.js';

/** A constant-rate transport stream gets a constant mux rate: the user's, the preset's, or the least that will do. */
function muxRateFor(spec: TranscodeSpec, { channel }: Target, tracks: readonly OutputTrack[]): number | undefined {
  const { name, multiplexing } = programmeFormat(spec.output);
  if (spec.muxRate && !multiplexing.muxRate) throw new UsageError(`${spec.output}: ${name} has no mux rate`);
  const isPadded = multiplexing.muxRate === 'constant';
  const stated = spec.muxRate ?? (isPadded && spec.preset ? PRESETS[spec.preset].muxRate : undefined);
  const programme = {
    videoRate: channel.bitRate,
    frameRate: channel.frameRate,
    sideTracks: tracks.map(({ description }) => description),
  };
  if (stated) checkMuxRate(spec.output, stated, programme);
  return stated ?? (isPadded && channel.constantRate ? leastMuxRate(programme) : undefined);
}

/** The source's side tracks, with PCM as Layer II. Refuses a mux rate that cannot carry them. */
export async function programmeFor(
  media: VideoMedia,
  spec: TranscodeSpec,
  target: Target,
): Promise<{ options: ProgrammeOptions; warnings: string[] }> {
  const source = passThrough(media);
  const kept = source.sideTracks.filter(({ description }) => description.kind !== 'pcm');
  const { tracks, warnings } =
    kept.length < source.sideTracks.length
      ? (await import('#pipeline/sound')).pcmAsLayer2(media, spec.audioBitrate)
      : { tracks: [], warnings: [] };
  const sideTracks = [...tracks, ...kept];
  if (spec.preset === 'atsc' && sideTracks.some(({ description }) => description.kind === 'layer2')) {
    warnings.push(`${spec.output}: its sound is Layer II, and ATSC receivers expect AC-3`);
  }
  const muxRate = muxRateFor(spec, target, sideTracks);
  const { force, durable, preset } = spec;
  return {
    options: { force, durable, programme: source.programme, sideTracks, muxRate, navigationPacks: preset === 'dvd' },
    warnings,
  };
}
