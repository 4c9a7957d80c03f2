import {
  ACTIVE_WIDTHS,
  type EncodeChoices,
  type EncodeSettings,
  type FrameNotes,
  settingsFor,
  STUDIO_WIDTH,
  type VideoSideFileReader,
} from '#mole';
import { type CodingReport, type JoinContext, pacedProgress } from '#pipeline/job';
import { type Joiner, writeProgramme } from '#pipeline/join';
import type { ProgrammeOptions } from '#pipeline/sink';
import { InputError } from '#support';
import { type EncodeInput, fitted } from './encode-input.js';
import { findFirstMole } from './first-mole.js';
import { VideoMoleEncoder, type VideoMoleEncoderCounts } from './mole-encoder.js';

export interface Encoded extends CodingReport {
  /** `bitRate` is the stream's constant rate, or its ceiling. */
  video: {
    width: number;
    height: number;
    frames: number;
    bitRate: number;
    constantRate: boolean;
    averageBitRate: number;
  };
  /** Present where any frame came with old decisions. */
  mole?: VideoMoleEncoderCounts;
  warnings: string[];
}

/** Where coded frames go, with what goes beside them. */
export type Destination = ProgrammeOptions & { output: string };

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

/** Writes the frames that `fill` codes to some settings. */
export async function writeEncoded(
  { sequence, channel, fieldsPerFrame }: EncodeSettings,
  destination: Destination,
  fill: (joiner: Joiner) => Promise<void>,
): Promise<Encoded> {
  const { width, height, frameRate } = sequence;
  const { warnings, macroblocks, pictures } = await writeProgramme(
    destination.output,
    { ...destination, raster: sequence },
    fill,
  );
  const bits = pictures.reduce((total, picture) => total + picture.bits, 0);
  const frames = pictures.length;
  const averageBitRate = Math.round((2 * bits * frameRate.numerator) / frameRate.denominator / fieldsPerFrame / frames);
  const { bitRate, constantRate } = channel;
  return { warnings, video: { width, height, frames, bitRate, constantRate, averageBitRate }, macroblocks, pictures };
}

/** Codes all of an input as MPEG video, on this thread. */
export async function encodeFrames(
  opened: EncodeInput,
  choices: EncodeChoices,
  destination: Destination,
  context: JoinContext,
  side?: VideoSideFileReader,
): Promise<Encoded> {
  const { settings, ...examined } = await examine(opened, choices, side);
  const input = await fitted(examined.input, settings.sequence);
  const progress = pacedProgress(context.progress);
  const warnings: string[] = [];
  let mole: VideoMoleEncoderCounts | undefined;
  const encoded = await writeEncoded(settings, destination, async (joiner) => {
    const encoder = new VideoMoleEncoder(input.format, settings, joiner, input.name, side);
    let frames = 0;
    while (await input.readInto(encoder.input())) {
      encoder.push();
      await progress(++frames / (input.frameCount ?? side?.frameCount ?? Infinity));
    }
    if (!frames) throw new InputError(`${input.name}: holds no frames`);
    encoder.finish();
    warnings.push(...(input.warnings ?? []), ...encoder.warnings);
    if (encoder.counts.guidedFrames) mole = encoder.counts;
  });
  return { ...encoded, ...(mole && { mole }), warnings: [...warnings, ...encoded.warnings] };
}
