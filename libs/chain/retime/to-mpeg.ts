// Codes retimed frames as MPEG-2. The programme lasts as long as its source, so the other tracks go beside it
// unchanged.
import { type Media, passThrough } from '#container';
import type { FrameSource } from '#support';
import { framesAsInput } from '../encode/input.js';
import { codeInput, figuresOf } from '../encode/mpeg-video.js';
import { isPipe } from '../feeds/open-frames.js';
import type { RetimeReport, RetimeSpec } from '../feeds/specs.js';
import { programmeKind, type ProgrammeOptions, ProgrammeWriter } from '../output/index.js';
import type { JoinContext } from '../runner/job.js';
import { openSound, pcmAsLayer2 } from '../sound/index.js';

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
  const writer = new ProgrammeWriter(spec.output, { force: spec.force, durable: spec.durable, ...tracks });
  try {
    const video = await codeInput(framesAsInput(frames), { bitrate: spec.bitrate }, writer, context);
    const { macroblocks } = figuresOf(video);
    return {
      warnings: [...warnings, ...video.warnings, ...writer.finish().warnings],
      macroblocks,
      pictures: video.pictures,
    };
  } finally {
    writer.discard();
  }
}
