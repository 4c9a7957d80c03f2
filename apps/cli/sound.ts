// The options and report lines that `decode` and `encode` have for sound.
import { type Command, Option } from 'commander';
import type { SoundDecodeReport, SoundEncodeReport } from '#jobs';
import { formatBitRate, parseBitRate, UsageError } from '#support';
import { integerOption } from './options.js';

const MAX_TRACKS = 256;

function parseBitDepth(text: string): number {
  if (text !== '16' && text !== '24') throw new UsageError(`--audio-bits takes 16 or 24, not "${text}"`);
  return Number(text);
}

export function withSoundDecodeOptions(command: Command): Command {
  return command
    .option('--audio-bits <n>', "the WAV's depth: 24 (default), or 16 for paths that carry no more", parseBitDepth)
    .option('--audio-track <n>', 'which sound track, from 1', integerOption('--audio-track', 1, MAX_TRACKS))
    .option('--audio-side <file>', "also write the sound's decisions to this side file");
}

export function withSoundEncodeOptions(command: Command): Command {
  return command
    .option('--audio-bitrate <rate>', "the sound's rate (default: the MOLE's, or 128k a channel)", parseBitRate)
    .addOption(new Option('--audio-mode <mode>', 'the Layer II mode').choices(['stereo', 'joint', 'dual', 'mono']))
    .option('--audio-crc', 'give every frame of sound a CRC')
    .option('--free-format', 'allow a rate of sound that no Layer II header can name')
    .option('--audio-side <file>', "the sound's side file");
}

function describeShape({ sampleRate, channels }: SoundDecodeReport | SoundEncodeReport): string {
  return `${sampleRate} Hz, ${channels === 1 ? 'mono' : `${channels} channels`}`;
}

export function describeDecodedSound(sound: SoundDecodeReport | undefined): string[] {
  return sound
    ? [`sound: ${(sound.samples / sound.sampleRate).toFixed(2)} s at ${describeShape(sound)}, ${sound.bitDepth}-bit`]
    : [];
}

export function describeEncodedSound(sound: SoundEncodeReport | undefined): string[] {
  if (!sound) return [];
  const { frames, cloned, guided, fresh, worstOffsetSamples, sampleRate, bitRate } = sound;
  const moved = worstOffsetSamples
    ? `; moved by up to ${((1000 * worstOffsetSamples) / sampleRate).toFixed(1)} ms`
    : '';
  const treatments = `${cloned} cloned, ${guided} guided, ${fresh} fresh`;
  return [`sound: ${frames} frames at ${describeShape(sound)}, ${formatBitRate(bitRate)}: ${treatments}${moved}`];
}
