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

interface Level {
  name: string;
  chroma: '420' | '422';
  profileAndLevel: number;
  width: number;
  height: number;
  framesPerSecond: number;
  samplesPerSecond: number;
  bitRate: number;
  vbvBufferBits: number;
}

function level(
  name: string,
  profileAndLevel: number,
  size: number[],
  samplesPerSecond: number,
  bitRate: number,
  buffer: number,
): Level {
  const [width, height, framesPerSecond] = size;
  const chroma = profileAndLevel & 0x80 ? '422' : '420';
  return {
    name,
    chroma,
    profileAndLevel,
    width,
    height,
    framesPerSecond,
    samplesPerSecond,
    bitRate,
    vbvBufferBits: buffer,
  };
}

/** Tables 8-8 to 8-13, smallest first. */
const LEVELS = [
  level('Main Profile at Main Level', 0x48, [720, 576, 30], 10_368_000, 15e6, 1_835_008),
  level('Main Profile at High-1440 Level', 0x46, [1440, 1088, 60], 47_001_600, 60e6, 7_340_032),
  level('Main Profile at High Level', 0x44, [1920, 1088, 60], 62_668_800, 80e6, 9_781_248),
  level('4:2:2 Profile at Main Level', 0x85, [720, 608, 30], 11_059_200, 50e6, 9_437_184),
  level('4:2:2 Profile at High Level', 0x82, [1920, 1088, 60], 62_668_800, 300e6, 47_185_920),
];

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
function levelFor(shape: Shape): Level {
  const perSecond = shape.frameRate.numerator / shape.frameRate.denominator;
  const levels = LEVELS.filter(({ chroma }) => chroma === shape.chroma);
  const holds = (limits: Level): boolean =>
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
