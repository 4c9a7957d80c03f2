import type { RawFormat } from '#container';
import { type EncodeSettings, VideoSideFileReader } from '#mole';
import { type CodedVideo, codeInput, figuresOf } from '#pipeline/encode';
import type { FrameReport, JoinContext, SegmentOutput } from '#pipeline/job';
import { ProgrammeWriter } from '#pipeline/sink';
import type { EncodedTrack } from '#pipeline/sound';
import { type EncodeInput, openInput } from '#pipeline/source';
import { SEQUENCE_END_CODE } from '#video';
import type { EncodeSpec } from './options.js';
import type { EncodeReport } from './report.js';
import type { EncodeShared } from './segments.js';
import { soundEncodeOptions } from './sound.js';

async function codeInSequence(
  spec: EncodeSpec,
  raw: RawFormat | undefined,
  writer: ProgrammeWriter,
  context: JoinContext,
): Promise<CodedVideo> {
  const side = spec.side === undefined ? undefined : new VideoSideFileReader(spec.side);
  let opened: EncodeInput | undefined;
  try {
    opened = await openInput(spec, raw);
    return await codeInput(opened, spec, writer, context, side);
  } finally {
    opened?.close();
    side?.close();
  }
}

async function joinSegments(
  settings: EncodeSettings,
  outputs: AsyncIterable<SegmentOutput<FrameReport[]>>,
  writer: ProgrammeWriter,
): Promise<CodedVideo> {
  const pictures: FrameReport[] = [];
  for await (const { data, summary } of outputs) {
    writer.write(data);
    pictures.push(...summary);
  }
  writer.write(SEQUENCE_END_CODE);
  return { settings, pictures, warnings: [] };
}

async function openAudio(spec: EncodeSpec): Promise<EncodedTrack | undefined> {
  if (spec.audio === undefined) return undefined;
  const { encodeSoundTrack } = await import('#pipeline/sound');
  return encodeSoundTrack(spec.audio, soundEncodeOptions(spec));
}

export async function encodeMpegVideo(
  spec: EncodeSpec,
  { raw, settings }: EncodeShared,
  outputs: AsyncIterable<SegmentOutput<FrameReport[]>>,
  context: JoinContext,
): Promise<EncodeReport> {
  const track = await openAudio(spec);
  const writer = new ProgrammeWriter(spec.output, {
    force: spec.force,
    durable: spec.durable,
    muxRate: spec.muxRate,
    sideTracks: track && [track],
  });
  try {
    const video = settings
      ? await joinSegments(settings, outputs, writer)
      : await codeInSequence(spec, raw, writer, context);
    const written = writer.finish();
    const sound = track?.result();
    return {
      type: 'encode',
      output: spec.output,
      warnings: [...video.warnings, ...(sound?.warnings ?? []), ...written.warnings],
      ...figuresOf(video),
      ...(video.mole && { mole: video.mole }),
      ...(sound && { sound: sound.report }),
      pictures: video.pictures,
    };
  } finally {
    writer.discard();
  }
}
