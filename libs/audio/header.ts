export const FRAME_SAMPLES = 1152;
/** The filter bank's tail: a frame's sound runs this far into the next frame's samples. */
export const TAIL_SAMPLES = 480;
export const WINDOW_SAMPLES = FRAME_SAMPLES + TAIL_SAMPLES;
export const HEADER_BYTES = 4;
/** Free format at 640 kbit/s and 32 kHz, with padding. */
export const MAX_FRAME_BYTES = 2881;

export const SAMPLE_RATES = [44100, 48000, 32000, 22050, 24000, 16000] as const;
const MPEG1_KILOBITS = [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
const HALF_RATE_KILOBITS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const CHANNEL_MODES = ['stereo', 'joint', 'dual', 'mono'] as const;
const NO_BOUND = 32;

export type ChannelMode = (typeof CHANNEL_MODES)[number];

/** What stays the same from frame to frame of a stream. */
export interface Layer2Format {
  sampleRate: number;
  /** Bits a second. In free format it follows from the frame's size, and is 0 while that is unknown. */
  bitRate: number;
  mode: ChannelMode;
  freeFormat: boolean;
  crc: boolean;
  privateBit: boolean;
  copyright: boolean;
  original: boolean;
  emphasis: number;
}

export interface Layer2Header extends Layer2Format {
  channels: 1 | 2;
  padding: boolean;
  /** The first sub-band in intensity stereo; 32 where there is none. */
  bound: number;
  /** Header included. 0 in free format while the size is unknown. */
  frameBytes: number;
}

function isHalfRate(sampleRate: number): boolean {
  return sampleRate < 32000;
}

export function isLayer2SampleRate(sampleRate: number): boolean {
  return SAMPLE_RATES.some((rate) => rate === sampleRate);
}

/** The bit rates that a header can name at a sample rate. */
export function bitRatesFor(sampleRate: number): number[] {
  return (isHalfRate(sampleRate) ? HALF_RATE_KILOBITS : MPEG1_KILOBITS).slice(1).map((kilobits) => kilobits * 1000);
}

export function channelsOf(format: Pick<Layer2Format, 'mode'>): 1 | 2 {
  return format.mode === 'mono' ? 1 : 2;
}

/** A frame's mean size, which padding makes up where it is not whole. */
export function meanFrameBytes(format: Pick<Layer2Format, 'sampleRate' | 'bitRate'>): number {
  const bytes = ((FRAME_SAMPLES / 8) * format.bitRate) / format.sampleRate;
  return Math.abs(bytes - Math.round(bytes)) < 1e-6 ? Math.round(bytes) : bytes;
}

/**
 * Reads the Layer II header at `offset`, if there is one. `freeFrameBytes` is the frame's size, should it be in free
 * format.
 */
export function parseLayer2Header(bytes: Uint8Array, offset = 0, freeFrameBytes = 0): Layer2Header | undefined {
  if (offset + HEADER_BYTES > bytes.length || bytes[offset] !== 0xff || (bytes[offset + 1] & 0xf6) !== 0xf4) {
    return undefined;
  }
  const second = bytes[offset + 1];
  const third = bytes[offset + 2];
  const fourth = bytes[offset + 3];
  const rateIndex = third >> 4;
  const frequencyIndex = (third >> 2) & 3;
  if (rateIndex === 15 || frequencyIndex === 3) return undefined;
  const sampleRate = SAMPLE_RATES[frequencyIndex + (second & 8 ? 0 : 3)];
  const padding = (third >> 1) & 1;
  const mode = CHANNEL_MODES[fourth >> 6];
  const freeFormat = rateIndex === 0;
  const bitRate = freeFormat
    ? (Math.max(freeFrameBytes - padding, 0) * sampleRate) / (FRAME_SAMPLES / 8)
    : (isHalfRate(sampleRate) ? HALF_RATE_KILOBITS : MPEG1_KILOBITS)[rateIndex] * 1000;
  return {
    sampleRate,
    bitRate,
    mode,
    freeFormat,
    crc: !(second & 1),
    privateBit: Boolean(third & 1),
    copyright: Boolean(fourth & 8),
    original: Boolean(fourth & 4),
    emphasis: fourth & 3,
    channels: mode === 'mono' ? 1 : 2,
    padding: padding === 1,
    bound: mode === 'joint' ? 4 * (((fourth >> 4) & 3) + 1) : NO_BOUND,
    frameBytes: freeFormat ? freeFrameBytes : Math.floor(((FRAME_SAMPLES / 8) * bitRate) / sampleRate) + padding,
  };
}

/** The header of one whole frame. */
export function frameHeader(frame: Uint8Array): Layer2Header | undefined {
  return parseLayer2Header(frame, 0, frame.length);
}

/** In joint mode, a frame without a bound is written as plain stereo, as the standard has no bound above 16. */
export function writeLayer2Header(format: Layer2Format, padding: boolean, bound = NO_BOUND): Uint8Array {
  const rateIndex = format.freeFormat ? 0 : bitRatesFor(format.sampleRate).indexOf(format.bitRate) + 1;
  const frequencyIndex = SAMPLE_RATES.findIndex((rate) => rate === format.sampleRate) % 3;
  const mode = format.mode === 'joint' && bound === NO_BOUND ? 'stereo' : format.mode;
  const extension = mode === 'joint' ? bound / 4 - 1 : 0;
  const flags = (Number(format.copyright) << 3) | (Number(format.original) << 2) | format.emphasis;
  return Uint8Array.of(
    0xff,
    0xf4 | (isHalfRate(format.sampleRate) ? 0 : 8) | Number(!format.crc),
    (rateIndex << 4) | (frequencyIndex << 2) | (Number(padding) << 1) | Number(format.privateBit),
    (CHANNEL_MODES.indexOf(mode) << 6) | (extension << 4) | flags,
  );
}

/** Which of the kernel's allocation tables a frame uses: ISO/IEC 11172-3 B.2a to B.2d, or 13818-3 B.1. */
export function allocationTable({ sampleRate, bitRate, channels, freeFormat }: Layer2Header): number {
  if (isHalfRate(sampleRate)) return 4;
  const perChannel = freeFormat ? Infinity : bitRate / channels;
  if (perChannel < 56000) return sampleRate === 32000 ? 3 : 2;
  return perChannel <= 80000 || sampleRate === 48000 ? 0 : 1;
}
