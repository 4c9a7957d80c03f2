// Profiles and levels (H.262 clause 8), and the sequence header that suits some baseband.
import { formatBitRate, type FrameFormat, InputError, UsageError } from '#support';
import { matricesOf, DEFAULT_INTRA_MATRIX } from './matrices.js';
import {
  aspectRatioInformationOf,
  BIT_RATE_UNIT,
  frameRateCodes,
  MAX_HEIGHT,
  MAX_WIDTH,
  type SequenceHeader,
} from './sequence.js';

/** The most that a profile and level allow. */
export interface Level {
  width: number;
  height: number;
  bitRate: number;
  vbvBufferBits: number;
}

/** Tables 8-11, 8-13 and 8-14, by profile_and_level_indication: Main, High and 4:2:2 profiles. */
export const LEVELS: Record<number, Level> = {
  0x4a: { width: 352, height: 288, bitRate: 4e6, vbvBufferBits: 475_136 },
  0x48: { width: 720, height: 576, bitRate: 15e6, vbvBufferBits: 1_835_008 },
  0x46: { width: 1440, height: 1152, bitRate: 60e6, vbvBufferBits: 7_340_032 },
  0x44: { width: 1920, height: 1152, bitRate: 80e6, vbvBufferBits: 9_781_248 },
  0x18: { width: 720, height: 576, bitRate: 20e6, vbvBufferBits: 2_441_216 },
  0x16: { width: 1440, height: 1152, bitRate: 80e6, vbvBufferBits: 9_781_248 },
  0x14: { width: 1920, height: 1152, bitRate: 100e6, vbvBufferBits: 12_222_464 },
  0x85: { width: 720, height: 608, bitRate: 50e6, vbvBufferBits: 9_437_184 },
  0x82: { width: 1920, height: 1152, bitRate: 300e6, vbvBufferBits: 47_185_920 },
};

/** What encoders write when they were given no rate: all ones in the sequence header's field. */
export const UNSTATED_BIT_RATE = 0x3ffff * BIT_RATE_UNIT;

interface WrittenLevel extends Level {
  name: string;
  profileAndLevel: number;
  framesPerSecond: number;
  samplesPerSecond: number;
}

function written(
  name: string,
  profileAndLevel: number,
  framesPerSecond: number,
  samplesPerSecond: number,
): WrittenLevel {
  return { ...LEVELS[profileAndLevel], name, profileAndLevel, framesPerSecond, samplesPerSecond };
}

/** Those that Molecast writes, smallest first, with table 8-12's rates. */
const WRITTEN_LEVELS = {
  420: [
    written('Main Profile at Main Level', 0x48, 30, 10_368_000),
    written('Main Profile at High-1440 Level', 0x46, 60, 47_001_600),
    written('Main Profile at High Level', 0x44, 60, 62_668_800),
  ],
  422: [
    written('4:2:2 Profile at Main Level', 0x85, 30, 11_059_200),
    written('4:2:2 Profile at High Level', 0x82, 60, 62_668_800),
  ],
};

/**
 * When nothing but the least is sent: the bits of a frame's headers, of each slice, and of a predicted and an intra
 * macroblock.
 */
const LEAST_BITS = { frame: 300, slice: 90, predicted: 3, intra: 72 };
const USUAL_GOP_LENGTH = 12;
/** At a rate usual for broadcast. */
const USUAL_BITS_PER_MACROBLOCK = { 420: 140, 422: 245 };

/** This share of the default matrix's slope keeps most of a flat matrix's gain in error, without its ringing. */
const GENTLE_SLOPE = 0.3;
const GENTLE_INTRA_MATRIX = DEFAULT_INTRA_MATRIX.map((weight, n) =>
  n ? Math.round(16 + (weight - 16) * GENTLE_SLOPE) : weight,
);

type Shape = Pick<SequenceHeader, 'width' | 'height' | 'chroma' | 'frameRate'>;

function macroblocksPerSecond({ width, height, frameRate }: Shape): number {
  return (Math.ceil(width / 16) * Math.ceil(height / 16) * frameRate.numerator) / frameRate.denominator;
}

/** The lowest level that holds these pictures; the highest, for those that none does, such as 1080p50. */
function levelFor(shape: Shape): WrittenLevel {
  const perSecond = shape.frameRate.numerator / shape.frameRate.denominator;
  const levels = WRITTEN_LEVELS[shape.chroma];
  const holds = (limits: WrittenLevel): boolean =>
    shape.width <= limits.width &&
    shape.height <= limits.height &&
    perSecond <= limits.framesPerSecond &&
    shape.width * shape.height * perSecond <= limits.samplesPerSecond;
  return levels.find(holds) ?? levels[levels.length - 1];
}

/** The rates at which these pictures can be coded, in bits a second. */
export function bitRateRange(shape: Shape, gopLength = USUAL_GOP_LENGTH): { least: number; most: number } {
  const perMacroblock = LEAST_BITS.predicted + LEAST_BITS.intra / Math.min(gopLength, USUAL_GOP_LENGTH);
  const perFrame = LEAST_BITS.frame + LEAST_BITS.slice * Math.ceil(shape.height / 16);
  const least =
    macroblocksPerSecond(shape) * perMacroblock + (perFrame * shape.frameRate.numerator) / shape.frameRate.denominator;
  return { least: Math.ceil(least / 10_000) * 10_000, most: levelFor(shape).bitRate };
}

/** A rate at which these pictures look as broadcast does. */
export function usualBitRate(shape: Shape): number {
  const rate = macroblocksPerSecond(shape) * USUAL_BITS_PER_MACROBLOCK[shape.chroma];
  return Math.min(Math.ceil(rate / 100_000) * 100_000, levelFor(shape).bitRate);
}

/**
 * A sequence as MPEG-2 at another rate, with the profile, level and buffer that suit it. Refuses a rate that cannot
 * hold the pictures or that the level forbids. `name` is what the message calls the pictures.
 */
export function sequenceAtRate(
  sequence: SequenceHeader,
  bitRate: number,
  name: string,
  gopLength?: number,
): SequenceHeader {
  const limits = levelFor(sequence);
  const { least, most } = bitRateRange(sequence, gopLength);
  if (bitRate < least || bitRate > most) {
    const cause = bitRate < least ? 'is too low to hold' : `is more than ${limits.name} allows for`;
    const range = `from ${formatBitRate(least)} to ${formatBitRate(most)}`;
    throw new UsageError(
      `${name}: ${formatBitRate(bitRate)} ${cause} ${sequence.width}x${sequence.height} pictures; use a rate ${range}`,
    );
  }
  const { profileAndLevel, vbvBufferBits } = limits;
  return { ...sequence, profileAndLevel, vbvBufferBits, bitRate: Math.round(bitRate / BIT_RATE_UNIT) * BIT_RATE_UNIT };
}

/** The sequence header with which to code some baseband; 4:4:4 is taken as 4:2:2. By default, at a usual rate. */
export function sequenceFor(
  format: Omit<FrameFormat, 'bitDepth'>,
  bitRate?: number,
  name = 'the input',
): SequenceHeader {
  const { width, height, frameRate } = format;
  if (width > MAX_WIDTH || height > MAX_HEIGHT) {
    throw new InputError(`${name}: the picture is ${width}x${height}; the limit is ${MAX_WIDTH}x${MAX_HEIGHT}`);
  }
  if (!frameRateCodes(frameRate)) {
    throw new InputError(
      `${name}: MPEG-2 has no frame rate of ${frameRate.numerator}/${frameRate.denominator}; retime it first`,
    );
  }
  const sequence: SequenceHeader = {
    mpeg1: false,
    width,
    height,
    frameRate,
    aspectRatioInformation: aspectRatioInformationOf(format),
    bitRate: 0,
    vbvBufferBits: 0,
    profileAndLevel: 0,
    progressiveSequence: format.fieldOrder === 'progressive',
    chroma: format.chroma === '420' ? '420' : '422',
    lowDelay: false,
    matrices: matricesOf(GENTLE_INTRA_MATRIX),
  };
  return sequenceAtRate(sequence, bitRate ?? usualBitRate(sequence), name);
}
