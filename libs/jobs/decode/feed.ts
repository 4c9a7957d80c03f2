// Plain decoding of what a MOLE cannot describe: other codings, soft input and deblocked pictures.
import { openVideo, rangeSequenceHeader, sniff } from '#container';
import type { JoinContext } from '#pipeline/job';
import { writeBaseband } from '#pipeline/sink';
import {
  codedInputs,
  type FrameDamage,
  mpegDamage,
  openBaseline,
  type OpenedFrames,
  openFrames,
  type SoftFile,
  withInput,
} from '#pipeline/source';
import { deblockFrame, decodeInDisplayOrder, frameFormatOf, readSequenceHeader, VideoDecoder } from '#video';
import type { DecodeSpec } from './options.js';
import type { DecodeReport } from './report.js';

async function openMpeg(path: string, spec: DecodeSpec, soft?: SoftFile): Promise<OpenedFrames> {
  const { video, name, warnings } = await openVideo(path, { name: spec.input, program: spec.program });
  const sequence = readSequenceHeader(rangeSequenceHeader(video.range(0, 1)));
  let damage: FrameDamage | undefined;

  function* frames(): Generator<Uint8Array> {
    let display = 0;
    for (const frame of decodeInDisplayOrder(new VideoDecoder(sequence), codedInputs(video, soft))) {
      const shown = spec.deblock ? deblockFrame(frame) : frame.retain();
      damage = mpegDamage(frame, video.displayed[display++]);
      yield shown.samples();
      shown.release();
    }
  }

  const format = frameFormatOf(sequence, video.fieldOrder);
  return {
    name,
    format,
    frameCount: video.frames.length,
    frames: frames(),
    warnings,
    damage: () => damage,
    close: () => undefined,
  };
}

async function openFeed(path: string, spec: DecodeSpec, soft?: SoftFile): Promise<OpenedFrames> {
  if (soft && sniff(path) === 'h264') return openBaseline(path, spec.input, soft);
  return soft || (spec.deblock && sniff(path) !== 'h264')
    ? openMpeg(path, spec, soft)
    : openFrames(path, { program: spec.program });
}

async function write(source: OpenedFrames, spec: DecodeSpec, { progress }: JoinContext): Promise<DecodeReport> {
  let [concealedMacroblocks, damagedFrames] = [0, 0];
  const frames = await writeBaseband(source, spec, (share) => {
    const damage = source.damage?.();
    concealedMacroblocks += damage?.macroblocks ?? 0;
    if (damage) damagedFrames++;
    progress(share);
  }).finally(() => source.close());
  const warnings = [...source.warnings];
  if (damagedFrames) warnings.push(`${spec.input}: ${damagedFrames} of ${frames} frames are damaged or in doubt`);
  if (!spec.plain)
    warnings.push(
      `${spec.input}: the output is plain 8-bit: a MOLE needs MPEG-1 or MPEG-2, without --soft or --deblock`,
    );
  const { width, height } = source.format;
  return { type: 'decode', output: spec.output, warnings, video: { width, height, frames, concealedMacroblocks } };
}

export function decodeFeed(spec: DecodeSpec, context: JoinContext): Promise<DecodeReport> {
  return withInput(spec, async (path, soft) => write(await openFeed(path, spec, soft), spec, context));
}
