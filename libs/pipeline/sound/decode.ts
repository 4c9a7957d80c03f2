import { FRAME_SAMPLES } from '#audio';
import { type Media, openSink, type Sink, WavWriter } from '#container';
import { MoleDecoder, type MoleDecoderCounts } from '#mole';
import { pacedProgress } from '#pipeline/job';
import { InputError, type OutputOptions, TICKS_PER_SECOND, UsageError } from '#support';
import { isSoundTrack, Layer2Reader, pcmOf, type SoundTrack } from './readers.js';
import type { SoundDecodeReport } from './report.js';
import { ticksToSamples } from './time.js';

export interface DecodeSoundOptions extends OutputOptions {
  /** 24 puts the MOLE in the 20th bit, and 16 in the 16th. */
  bitDepth?: 16 | 24;
  /** No MOLE in the samples. */
  plain?: boolean;
  /** The path of a side file to write. */
  side?: string;
  /** Which of the programme's sound tracks, from 1. */
  track?: number;
  /** Called now and then with the share done. It may throw to cancel. */
  progress?: (share: number) => void;
}

/**
 * Files that are written but do not yet have their names, so that they can appear together with a job's other outputs.
 */
export interface DecodedSound {
  report: SoundDecodeReport;
  warnings: string[];
  commit(): void;
  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void;
}

function chooseSoundTrack(media: Media, number = 1): SoundTrack {
  const tracks = media.sideTracks.filter(isSoundTrack);
  if (tracks[number - 1]) return tracks[number - 1];
  if (tracks.length > 0) {
    throw new UsageError(`${media.name}: has no sound track ${number}; its tracks run from 1 to ${tracks.length}`);
  }
  const foreign = media.sideTracks.some(({ kind }) => kind === 'audio');
  throw new InputError(`${media.name}: ${foreign ? 'its sound is not Layer II, AC-3 or PCM' : 'has no sound'}`);
}

function* layer2Samples(
  track: SoundTrack,
  options: DecodeSoundOptions,
  side: Sink | undefined,
  done: (counts: MoleDecoderCounts, foreignFrames: number) => void,
): Generator<Float32Array> {
  const reader = new Layer2Reader(track, -TICKS_PER_SECOND / 4);
  const start = Math.round(ticksToSamples(reader.originTicks, track.audio.sampleRate));
  const decoder = new MoleDecoder({
    ...track.audio,
    bitDepth: options.bitDepth ?? 24,
    plain: options.plain,
    side,
    start,
  });
  function* frames(): Generator<Uint8Array | undefined> {
    for (let index = 0; reader.reaches(index * FRAME_SAMPLES); index++) yield reader.frame(index);
  }
  yield* decoder.decode(frames());
  done(decoder.counts, reader.foreignFrames);
}

function layer2Warnings(
  name: string,
  { mutedFrames, inexactFrames, frames }: MoleDecoderCounts,
  foreignFrames: number,
): string[] {
  const warnings: string[] = [];
  if (mutedFrames) warnings.push(`${name}: ${mutedFrames} frames of sound are lost or damaged, and are silent`);
  if (foreignFrames) {
    warnings.push(`${name}: ${foreignFrames} frames of sound are left out, as the sample rate changes`);
  }
  if (inexactFrames) {
    warnings.push(
      `${name}: the MOLE has too little room in ${inexactFrames} of ${frames} frames, which will not clone`,
    );
  }
  return warnings;
}

/** Writes a file's sound as a WAV whose first sample is at the first picture. Layer II gets a MOLE. */
export async function decodeSound(
  media: Media,
  output: string,
  options: DecodeSoundOptions = {},
): Promise<DecodedSound> {
  const track = chooseSoundTrack(media, options.track);
  if (options.side && track.kind !== 'layer2') {
    throw new UsageError(`${media.name}: its sound is not Layer II, so it has no side file`);
  }
  const { sampleRate, channels, bitRate } = track.audio;
  const { bitDepth = 24 } = options;
  const progress = pacedProgress(options.progress);
  const seconds = media.video ? media.video.durationTicks / TICKS_PER_SECOND : (media.sizeBytes * 8) / bitRate;
  const report: SoundDecodeReport = { coding: track.kind, sampleRate, channels, bitDepth, samples: 0 };
  const warnings: string[] = [];
  const wav = new WavWriter(output, { sampleRate, channels, bitDepth }, options);
  let side: Sink | undefined;
  const discard = (): void => [wav, side].forEach((file) => file?.discard());
  try {
    side = options.side ? openSink(options.side, options) : undefined;
    const done = (counts: MoleDecoderCounts, foreignFrames: number): void => {
      Object.assign(report, counts);
      warnings.push(...layer2Warnings(media.name, counts, foreignFrames));
    };
    const chunks =
      track.kind === 'layer2' ? layer2Samples(track, options, side, done) : pcmOf(track, media.name).chunks;
    for (const chunk of chunks) {
      wav.write(chunk);
      await progress(Math.min(wav.sampleCount / sampleRate / seconds, 1));
    }
    report.samples = wav.sampleCount;
  } catch (error) {
    discard();
    throw error;
  }
  return { report, warnings, discard, commit: () => [side, wav].forEach((file) => file?.commit()) };
}
