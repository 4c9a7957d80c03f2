import { type FormatChoices, FRAME_SAMPLES, isLayer2SampleRate, type PcmSource, SAMPLE_RATES } from '#audio';
import { isPipe, openSink, openWav, type OutputTrack, recognise } from '#container';
import { AudioSideFileReader, MoleEncoder } from '#mole';
import { pacedProgress } from '#pipeline/job';
import { InputError, type OutputOptions } from '#support';
import { openSound } from './open.js';
import { pcmOf } from './readers.js';
import type { SoundEncodeReport } from './report.js';
import { layer2Description, timed } from './tracks.js';

const FRAMES_A_WRITE = 256;

export interface EncodeSoundOptions extends FormatChoices, OutputOptions {
  /** The path of a side file that `decodeSound` wrote. */
  side?: string;
  /** What messages call the input, in place of its path. */
  name?: string;
  /** Called now and then with the share done. It may throw to cancel. */
  progress?: (share: number) => void;
}

export interface EncodedSound {
  report: SoundEncodeReport;
  warnings: string[];
}

export interface EncodedTrack extends OutputTrack {
  /** Complete once `units` has been read. */
  result(): EncodedSound;
}

interface OpenEncoder {
  encoder: MoleEncoder;
  source: PcmSource;
  result(): EncodedSound;
}

async function openPcm(path: string, name: string): Promise<PcmSource & { warnings: string[] }> {
  const sound = isPipe(path) ? 'pcm' : recognise(path, name).sound;
  if (sound === 'pcm') return openWav(path, name);
  if (sound === 'layer2') throw new InputError(`${name}: is Layer II already; decode it to a WAV first`);
  const track = await openSound(path, name);
  if (!track) throw new InputError(`${name}: has no sound`);
  return { ...pcmOf(track, name), warnings: [] };
}

async function openEncoder(path: string, options: EncodeSoundOptions, timestamped: boolean): Promise<OpenEncoder> {
  const source = await openPcm(path, options.name ?? (path === '-' ? 'standard input' : path));
  const { name, sampleRate, channels } = source;
  const side = options.side === undefined ? undefined : new AudioSideFileReader(options.side);
  side?.checkAgainst(source);
  if (channels > 2) throw new InputError(`${name}: has ${channels} channels, and Layer II takes 1 or 2`);
  if (!isLayer2SampleRate(sampleRate)) {
    const rates = SAMPLE_RATES.toSorted((a, b) => a - b).join(', ');
    throw new InputError(`${name}: is at ${sampleRate} Hz, and Layer II takes ${rates}`);
  }
  const encoder = new MoleEncoder(source, { ...options, side, timestamped });
  if (encoder.isEmpty) throw new InputError(`${name}: holds no samples`);
  const result = (): EncodedSound => ({
    report: { sampleRate, channels, bitRate: encoder.format.bitRate, ...encoder.counts },
    warnings: source.warnings,
  });
  return { encoder, source, result };
}

/** Codes a WAV, or other sound that ffmpeg reads, as a bare Layer II file. What a MOLE still describes is cloned. */
export async function encodeSound(
  input: string,
  output: string,
  options: EncodeSoundOptions = {},
): Promise<EncodedSound> {
  const { encoder, source, result } = await openEncoder(input, options, false);
  const progress = pacedProgress(options.progress);
  const file = openSink(output, options);
  try {
    const pending: Uint8Array[] = [];
    for (const frame of encoder.frames()) {
      pending.push(frame);
      if (pending.length < FRAMES_A_WRITE) continue;
      file.write(Buffer.concat(pending.splice(0)));
      await progress(Math.min((encoder.counts.frames * FRAME_SAMPLES) / (source.sampleCount ?? Infinity), 1));
    }
    file.write(Buffer.concat(pending));
    file.commit();
  } finally {
    file.discard();
  }
  return result();
}

/** The same as a lazy track, timed so that the input's first sample is at the first picture. */
export async function encodeSoundTrack(input: string, options: EncodeSoundOptions = {}): Promise<EncodedTrack> {
  const { encoder, source, result } = await openEncoder(input, options, true);
  return {
    description: layer2Description(encoder.format),
    units: timed(encoder.frames(), encoder.start, source.sampleRate),
    result,
  };
}
