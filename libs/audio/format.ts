import { formatBitRate, UsageError } from '#support';
import { bitRatesFor, type ChannelMode, type Layer2Format, MAX_FRAME_BYTES, meanFrameBytes } from './header.js';

/** Below this, a stereo frame may use intensity stereo where that gives less audible noise. */
const JOINT_BELOW_BITS_PER_SAMPLE = 3.3;
const MIN_FREE_FRAME_BYTES = 48;

/** What a user may ask of the encoder. */
export interface FormatChoices {
  bitRate?: number;
  mode?: ChannelMode;
  crc?: boolean;
  /** Allows a bit rate that no header can name. Few decoders read it. */
  freeFormat?: boolean;
}

/** ISO/IEC 11172-3 2.4.2.3 keeps the lowest rates for one channel and the highest for two. */
export function allowedBitRates(sampleRate: number, channels: number): number[] {
  const rates = bitRatesFor(sampleRate);
  if (sampleRate < 32000) return rates;
  return rates.filter((rate) => (channels === 1 ? rate <= 192000 : rate >= 64000 && rate !== 80000));
}

function defaultBitRate(sampleRate: number, channels: number): number {
  return channels * (sampleRate < 32000 ? 64000 : 128000);
}

function usualMode(sampleRate: number, channels: number, bitRate: number, like?: Layer2Format): Layer2Format['mode'] {
  if (channels === 1) return 'mono';
  if (like?.mode === 'dual') return 'dual';
  const joint = bitRate === like?.bitRate ? like.mode === 'joint' : bitRate / sampleRate < JOINT_BELOW_BITS_PER_SAMPLE;
  return joint ? 'joint' : 'stereo';
}

/** The format to code PCM in: that of `like`, an earlier generation, where there is one, but for what was chosen. */
export function chooseFormat(
  sampleRate: number,
  channels: number,
  choices: FormatChoices = {},
  like?: Layer2Format,
): Layer2Format {
  const bitRate = choices.bitRate ?? like?.bitRate ?? defaultBitRate(sampleRate, channels);
  const freeFormat = choices.freeFormat ?? (bitRate === like?.bitRate && like.freeFormat);
  if (bitRate !== like?.bitRate) checkBitRate(sampleRate, channels, bitRate, freeFormat);
  if (choices.mode && (choices.mode === 'mono') !== (channels === 1)) {
    throw new UsageError(
      `the mode ${choices.mode} does not suit sound with ${channels === 1 ? 'one channel' : 'two channels'}`,
    );
  }
  const mode = choices.mode ?? usualMode(sampleRate, channels, bitRate, like);
  const { privateBit = false, copyright = false, original = true, emphasis = 0, crc = false } = like ?? {};
  return { sampleRate, bitRate, mode, freeFormat, crc: choices.crc ?? crc, privateBit, copyright, original, emphasis };
}

function checkBitRate(sampleRate: number, channels: number, bitRate: number, freeFormat: boolean): void {
  if (freeFormat) {
    const frameBytes = meanFrameBytes({ sampleRate, bitRate });
    if (frameBytes >= MIN_FREE_FRAME_BYTES && frameBytes <= MAX_FRAME_BYTES - 1) return;
    const [least, most] = [MIN_FREE_FRAME_BYTES, MAX_FRAME_BYTES - 1].map((bytes) =>
      formatBitRate((bytes * sampleRate) / 144),
    );
    throw new UsageError(
      `free format at ${sampleRate} Hz runs from ${least} to ${most}, not ${formatBitRate(bitRate)}`,
    );
  }
  const allowed = allowedBitRates(sampleRate, channels);
  if (allowed.includes(bitRate)) return;
  const sound = `${channels === 1 ? 'mono' : 'stereo'} at ${sampleRate} Hz`;
  const list = allowed.map((rate) => `${rate / 1000}k`).join(', ');
  throw new UsageError(`Layer II has no rate of ${formatBitRate(bitRate)} for ${sound}; choose from ${list}`);
}
