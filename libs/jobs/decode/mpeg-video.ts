import { BasebandWriter, formatNamed, openSink, type VideoMedia, type VideoTrack } from '#container';
import {
  ACTIVE_WIDTHS,
  filmFields,
  filmRate,
  roomyRate,
  type SourceRate,
  VideoMoleDecoder,
  VideoSideFileWriter,
} from '#mole';
import { type JoinContext, pacedProgress } from '#pipeline/job';

import type { DecodedSound } from '#pipeline/sound';
import { codedInputs, firstSequence } from '#pipeline/source';
import { InputError, UsageError } from '#support';
import type { SequenceHeader } from '#video';
import type { DecodeSpec } from './options.js';
import type { DecodeReport } from './report.js';

/** A frame may overdraw the buffer by this share of it before the header's rate is taken to be untrue. */
const BUFFER_TOLERANCE = 0.05;
/** The cadence of film is broken here and there by its edits. */
const CADENCE_TOLERANCE = 0.01;

function isFilm({ frames, length }: VideoTrack, sequence: SequenceHeader): boolean {
  const filmLength = (frames.length * filmFields(sequence)) / 2;
  return (
    Boolean(filmRate(sequence)) &&
    length > frames.length + 1 &&
    Math.abs(length - filmLength) <= 1 + CADENCE_TOLERANCE * length
  );
}

function channelRate(
  { format, frames, constantRate, averageBitRate }: VideoTrack,
  sequence: SequenceHeader,
): SourceRate {
  const { bitRate, vbvBufferBits } = format;
  const average = Math.max(Math.round(averageBitRate), 1);
  const fits = frames.every(
    (frame) => frame.losses || 8 * frame.sizeBytes <= frame.bufferBits + BUFFER_TOLERANCE * vbvBufferBits,
  );
  return fits && bitRate > 0 && bitRate < 2 ** 32
    ? { bitRate, vbvBufferBits, constantRate, averageBitRate: average }
    : roomyRate(sequence, average);
}

function isWidened({ width, plain }: DecodeSpec, { name, video }: VideoMedia): boolean {
  if (width === undefined || width === video.format.width) return false;
  if (plain) throw new UsageError('--width needs 10 bits to be reversible, so it cannot go with --plain');
  if (ACTIVE_WIDTHS.has(video.format.width)) return true;
  const widths = [...ACTIVE_WIDTHS.keys()].sort((a, b) => b - a).join(', ');
  throw new InputError(
    `${name}: its pictures are ${video.format.width} wide, and --width ${width} takes those of ${widths}`,
  );
}

function videoWarnings({ name, video }: VideoMedia, pulldown: boolean, { counts }: VideoMoleDecoder): string[] {
  const { concealedMacroblocks, inexactFrames } = counts;
  const frames = video.frames.length;
  const warnings: string[] = [];
  if (!pulldown && video.length > frames + 1) {
    const lasting = `its ${frames} frames last ${video.length} frame periods`;
    warnings.push(`${name}: repeats fields with no steady cadence, so ${lasting}; each is written once`);
  }
  if (concealedMacroblocks) warnings.push(`${name}: ${concealedMacroblocks} damaged macroblocks were concealed`);
  if (inexactFrames) {
    warnings.push(`${name}: ${inexactFrames} frames are damaged or too fine for the MOLE to give their bytes back`);
  }
  return warnings;
}

async function decodeAudio(
  media: VideoMedia,
  spec: DecodeSpec,
  context: JoinContext,
): Promise<DecodedSound | undefined> {
  if (spec.audio === undefined) return undefined;
  const { decodeTrack } = await import('./sound.js');
  return decodeTrack(media, spec.audio, spec, () => context.progress(0));
}

export async function decodeMpegVideo(
  media: VideoMedia,
  spec: DecodeSpec,
  context: JoinContext,
): Promise<DecodeReport> {
  const { video } = media;
  const sequence = firstSequence(video);
  const rate = { ...channelRate(video, sequence), pulldown: isFilm(video, sequence) };
  if (spec.sdi && spec.plain) throw new UsageError('--sdi is for 10-bit baseband, so it cannot go with --plain');
  const limited = Boolean(spec.sdi || formatNamed(spec.output)?.isSdi);
  const options = { rate, limited, fieldOrder: video.fieldOrder, plain: spec.plain, widened: isWidened(spec, media) };
  const progress = pacedProgress(context.progress);
  const outputs: { commit(): void; discard(): void }[] = [];
  try {
    const sound = await decodeAudio(media, spec, context);
    if (sound) outputs.push(sound);
    const sideFile = spec.side === undefined ? undefined : openSink(spec.side, spec);
    if (sideFile) outputs.push(sideFile);
    const decoder = new VideoMoleDecoder(sequence, { ...options, side: sideFile && new VideoSideFileWriter(sideFile) });
    const writer = new BasebandWriter(spec.output, decoder.format, spec);
    outputs.push(writer);
    for (const samples of decoder.decode(codedInputs(video))) {
      if (context.threads > 1) await writer.enqueue(samples);
      else writer.write(samples);
      await progress(writer.frameCount / video.frames.length);
    }
    await writer.drain();
    for (const output of outputs) output.commit();

    const frames = writer.frameCount;
    const { concealedMacroblocks, ...mole } = decoder.counts;
    const warnings = [...media.warnings, ...(sound?.warnings ?? []), ...videoWarnings(media, rate.pulldown, decoder)];
    const { width, height } = writer.format;
    return {
      type: 'decode',
      output: spec.output,
      warnings,
      video: { width, height, frames, concealedMacroblocks },
      ...((!spec.plain || sideFile) && { mole }),
      ...(sound && { sound: sound.report }),
    };
  } finally {
    for (const output of outputs) output.discard();
  }
}
