// Codes retimed frames as MPEG-2. The programme lasts as long as its source, so the other tracks go beside it
// unchanged.
import { passThrough, programmeFormat, trackCapacity } from '#container';
import { encodeFrames } from '#pipeline/encode';
import type { JoinContext } from '#pipeline/job';
import type { ProgrammeOptions } from '#pipeline/sink';
import { openSound, pcmAsLayer2 } from '#pipeline/sound';
import { readable, type Source } from '#pipeline/source';
import type { FrameSource } from '#support';
import type { RetimeSpec } from './options.js';
import type { Written } from './report.js';

async function tracksBeside(source: Source, output: string): Promise<ProgrammeOptions & { warnings: string[] }> {
  const { path, name } = source;
  const media = await source.mpegIfAny();
  if (media) {
    const { sideTracks, programme } = passThrough(media);
    const { tracks, warnings } = pcmAsLayer2(media);
    return {
      programme,
      sideTracks: [...tracks, ...sideTracks.filter(({ description }) => description.kind !== 'pcm')],
      warnings,
    };
  }
  const isWanted = trackCapacity(programmeFormat(output), 'layer2') > 0 && !source.isPipe;
  const sound = isWanted ? await openSound(path, name) : undefined;
  const { tracks, warnings } = pcmAsLayer2({ name, sideTracks: sound ? [sound] : [] });
  return { sideTracks: tracks, warnings };
}

export async function toMpeg(
  frames: FrameSource,
  source: Source,
  spec: RetimeSpec,
  context: JoinContext,
): Promise<Written> {
  const { warnings, ...tracks } = await tracksBeside(source, spec.output);
  const destination = { output: spec.output, force: spec.force, durable: spec.durable, ...tracks };
  const encoded = await encodeFrames(readable(frames), { bitrate: spec.bitrate }, destination, context);
  return { warnings: [...warnings, ...encoded.warnings], macroblocks: encoded.macroblocks, pictures: encoded.pictures };
}
