import {
  ACTIVE_WIDTHS,
  type EncodeChoices,
  type EncodeSettings,
  type FrameNotes,
  settingsFor,
  STUDIO_WIDTH,
  VideoMoleEncoder,
  type VideoMoleEncoderCounts,
  type VideoSideFileReader,
} from '#mole';
import { type FrameReport, type JoinContext, pacedProgress, type Report } from '#pipeline/job';
import type { ProgrammeWriter } from '#pipeline/sink';
import { type EncodeInput, fitted } from '#pipeline/source';
import { InputError } from '#support';
import { macroblockRows } from '#video';
import { findFirstMole } from './first-mole.js';

export interface CodedVideo {
  settings: EncodeSettings;
  pictures: FrameReport[];
  warnings: string[];
  mole?: VideoMoleEncoderCounts;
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

export function figuresOf({
  settings: { sequence, channel, fieldsPerFrame },
  pictures,
}: CodedVideo): Pick<Report, 'macroblocks'> & { video: EncodedVideo } {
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

/** `bitRate` is the stream's constant rate, or its ceiling. */
export interface EncodedVideo {
  width: number;
  height: number;
  frames: number;
  bitRate: number;
  constantRate: boolean;
  averageBitRate: number;
}
