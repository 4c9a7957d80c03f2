import type { RawFormat } from '#container';
import {
  ACTIVE_WIDTHS,
  type EncodeChoices,
  type EncodeSettings,
  type FrameNotes,
  settingsFor,
  STUDIO_WIDTH,
  VideoMoleEncoder,
  VideoSideFileReader,
} from '#mole';
import { InputError } from '#support';
import { macroblockRows, SEQUENCE_END_CODE } from '#video';
import { pacedProgress } from '../feeds/paced-progress.js';
import { ProgrammeWriter } from '../output/index.js';
import type { FrameReport, JoinContext, SegmentOutput } from '../runner/job.js';
import type { EncodedTrack } from '../sound/index.js';
import { findFirstMole } from './first-mole.js';
import { type EncodeInput, fitted, openInput } from './input.js';
import type { EncodeShared } from './segments.js';
import type { EncodeReport, EncodeSpec } from './spec.js';

interface CodedVideo {
  settings: EncodeSettings;
  pictures: FrameReport[];
  warnings: string[];
  mole?: EncodeReport['mole'];
}

function checkSideFits(
  { path, firstNotes, frameCount }: VideoSideFileReader,
  { format, name, frameCount: frames }: EncodeInput,
): void {
  const { width, height } = firstNotes.pictures[0].headers.sequence;
  if (
    height !== format.height ||
    (width !== format.width && !(format.width === STUDIO_WIDTH && ACTIVE_WIDTHS.has(width)))
  ) {
    throw new InputError(
      `${path}: describes pictures of ${width}x${height}, but those of ${name} are ${format.width}x${format.height}`,
    );
  }
  if (frames !== undefined && frames !== frameCount) {
    throw new InputError(`${path}: describes ${frameCount} frames, but ${name} has ${frames}`);
  }
}

/** Settles the output's format and rate. The input that it gives starts again at the first frame. */
export async function examine(
  opened: EncodeInput,
  choices: EncodeChoices,
  side?: VideoSideFileReader,
): Promise<{ input: EncodeInput; settings: EncodeSettings; notes?: FrameNotes }> {
  if (side) checkSideFits(side, opened);
  const { input, notes } = side ? { input: opened, notes: side.firstNotes } : await findFirstMole(opened);
  return { input, notes, settings: settingsFor(input.format, notes, choices, input.name) };
}

/** Codes all of an input on this thread. */
export async function codeInput(
  opened: EncodeInput,
  choices: EncodeChoices,
  writer: ProgrammeWriter,
  context: JoinContext,
  side?: VideoSideFileReader,
): Promise<CodedVideo> {
  const { settings, ...examined } = await examine(opened, choices, side);
  const input = await fitted(examined.input, settings.sequence);
  const encoder = new VideoMoleEncoder(input.format, settings, (bytes) => writer.write(bytes), input.name, side);
  const progress = pacedProgress((share) => context.progress(share));
  let frames = 0;
  while (await input.readInto(encoder.input())) {
    encoder.push();
    await progress(++frames / (input.frameCount ?? side?.frameCount ?? Infinity));
  }
  if (!frames) throw new InputError(`${input.name}: holds no frames`);
  encoder.finish();
  const { counts } = encoder;
  const warnings = [...(input.warnings ?? []), ...encoder.warnings];
  return { settings, pictures: [...encoder.frames], warnings, mole: counts.guidedFrames ? counts : undefined };
}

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
  const { encodeSoundTrack, soundEncodeOptions } = await import('../sound/index.js');
  return encodeSoundTrack(spec.audio, soundEncodeOptions(spec));
}

export function figuresOf({
  settings: { sequence, channel, fieldsPerFrame },
  pictures,
}: CodedVideo): Pick<EncodeReport, 'video' | 'macroblocks'> {
  const sum = (key: 'bits' | 'cloned' | 'refitted' | 'fresh'): number =>
    pictures.reduce((total, picture) => total + picture[key], 0);
  const { width, height, frameRate } = sequence;
  const averageBitRate = Math.round(
    (2 * sum('bits') * frameRate.numerator) / frameRate.denominator / fieldsPerFrame / pictures.length,
  );
  return {
    video: {
      width,
      height,
      frames: pictures.length,
      bitRate: channel.bitRate,
      constantRate: channel.constantRate,
      averageBitRate,
    },
    macroblocks: {
      columns: Math.ceil(width / 16),
      rows: macroblockRows(sequence),
      cloned: sum('cloned'),
      refitted: sum('refitted'),
      fresh: sum('fresh'),
    },
  };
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
