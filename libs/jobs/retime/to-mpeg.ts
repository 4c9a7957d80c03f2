// Codes retimed frames as MPEG-2. The programme lasts as long as its source, so the other tracks go beside it
// unchanged.
import { type Media, passThrough } from '#container';
import { encodeFrames } from '#pipeline/encode';
import type { JoinContext } from '#pipeline/job';
import { programmeKind, type ProgrammeOptions } from '#pipeline/sink';
import { openSound, pcmAsLayer2 } from '#pipeline/sound';
import { framesAsInput, isPipe } from '#pipeline/source';
import type { FrameSource } from '#support';
import type { RetimeSpec } from './options.js';
import type { RetimeReport } from './report.js';

type Written = Pick<RetimeReport, 'warnings' | 'macroblocks' | 'pictures'>;

async function tracksBeside(
  spec: RetimeSpec,
  name: string,
  media: Media | undefined,
): Promise<ProgrammeOptions & { warnings: string[] }> {
  if (media) {
    const { sideTracks, programme } = passThrough(media);
    const { tracks, warnings } = pcmAsLayer2(media);
    return {
      programme,
      sideTracks: [...tracks, ...sideTracks.filter(({ description }) => description.kind !== 'pcm')],
      warnings,
    };
  }
  const sound =
    programmeKind(spec.output) === 'es' || isPipe(spec.input) ? undefined : await openSound(spec.input, name);
  const { tracks, warnings } = pcmAsLayer2({ name, sideTracks: sound ? [sound] : [] });
  return { sideTracks: tracks, warnings };
}

export async function toMpeg(
  frames: FrameSource,
  media: Media | undefined,
  spec: RetimeSpec,
  context: JoinContext,
): Promise<Written> {
  const { warnings, ...tracks } = await tracksBeside(spec, frames.name, media);
  const destination = { output: spec.output, force: spec.force, durable: spec.durable, ...tracks };
  const encoded = await encodeFrames(framesAsInput(frames), { bitrate: spec.bitrate }, destination, context);
  return { warnings: [...warnings, ...encoded.warnings], macroblocks: encoded.macroblocks, pictures: encoded.pictures };
}
