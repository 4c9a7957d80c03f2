// The sequence header and its extensions (H.262 6.2.2).
import { type FieldOrder, type FrameFormat, rational, type Rational } from '#support';
import { FieldReader, FieldWriter } from './bits.js';
import {
  DEFAULT_INTRA_MATRIX,
  DEFAULT_NON_INTRA_MATRIX,
  type Matrices,
  matricesOf,
  readMatrix,
  writeMatrix,
} from './matrices.js';
import {
  EXTENSION_START,
  type HeaderUnit,
  headerUnits,
  SEQUENCE_DISPLAY_EXTENSION,
  SEQUENCE_EXTENSION,
  SEQUENCE_SCALABLE_EXTENSION,
  SEQUENCE_START,
  START_CODE_BYTES,
  VideoSyntaxError,
} from './start-codes.js';

export const MAX_WIDTH = 1920;
export const MAX_HEIGHT = 1088;
export const BIT_RATE_UNIT = 400;
export const BUFFER_SIZE_UNIT = 16384;

export interface SequenceDisplay {
  videoFormat: number;
  /** colour_primaries, transfer_characteristics and matrix_coefficients. */
  colour?: [number, number, number];
  width: number;
  height: number;
}

/** Plain JSON. */
export interface SequenceHeader {
  mpeg1: boolean;
  width: number;
  height: number;
  aspectRatioInformation: number;
  frameRate: Rational;
  /** Bits a second: a multiple of 400. */
  bitRate: number;
  vbvBufferBits: number;
  profileAndLevel: number;
  progressiveSequence: boolean;
  chroma: '420' | '422';
  lowDelay: boolean;
  matrices: Matrices;
  display?: SequenceDisplay;
}

/** Table 6-4, from code 1. */
// prettier-ignore
const FRAME_RATES = [
  [24000, 1001], [24, 1], [25, 1], [30000, 1001], [30, 1], [50, 1], [60000, 1001], [60, 1],
];
/** Table 6-3, from code 2. */
const DISPLAY_ASPECTS = [
  [4, 3],
  [16, 9],
  [221, 100],
];
/** MPEG-1's pel_aspect_ratio (height over width) in ten-thousandths, from code 1. */
const PEL_ASPECTS = [10000, 6735, 7031, 7615, 8055, 8437, 8935, 9157, 9815, 10255, 10695, 10950, 11575, 12015];

function readBaseHeader(unit: Uint8Array): SequenceHeader {
  const reader = new FieldReader(unit, START_CODE_BYTES);
  const [width, height, aspectRatioInformation, rateCode, bitRate, , bufferSize] = [12, 12, 4, 4, 18, 1, 10, 1].map(
    (n) => reader.read(n),
  );
  const matrices = matricesOf(readMatrix(reader), readMatrix(reader));
  if (reader.overran) throw new VideoSyntaxError('the sequence header is cut short');
  if (!FRAME_RATES[rateCode - 1]) throw new VideoSyntaxError(`frame_rate_code ${rateCode} is not a frame rate`);
  const [numerator, denominator] = FRAME_RATES[rateCode - 1];
  return {
    mpeg1: true,
    width,
    height,
    aspectRatioInformation,
    frameRate: { numerator, denominator },
    bitRate: bitRate * BIT_RATE_UNIT,
    vbvBufferBits: bufferSize * BUFFER_SIZE_UNIT,
    profileAndLevel: 0,
    progressiveSequence: true,
    chroma: '420',
    lowDelay: false,
    matrices,
  };
}

function readExtension(unit: Uint8Array, base: SequenceHeader): SequenceHeader {
  const reader = new FieldReader(unit, START_CODE_BYTES);
  const [, profileAndLevel, progressive, chroma, width, height, bitRate, , bufferSize, lowDelay, rateN, rateD] = [
    4, 8, 1, 2, 2, 2, 12, 1, 8, 1, 2, 5,
  ].map((n) => reader.read(n));
  if (reader.overran) throw new VideoSyntaxError('the sequence extension is cut short');
  if (chroma !== 1 && chroma !== 2) throw new VideoSyntaxError('only 4:2:0 and 4:2:2 chroma are supported');
  return {
    ...base,
    mpeg1: false,
    profileAndLevel,
    progressiveSequence: progressive === 1,
    chroma: chroma === 1 ? '420' : '422',
    width: base.width + (width << 12),
    height: base.height + (height << 12),
    lowDelay: lowDelay === 1,
    bitRate: base.bitRate + bitRate * 2 ** 18 * BIT_RATE_UNIT,
    vbvBufferBits: base.vbvBufferBits + bufferSize * 2 ** 10 * BUFFER_SIZE_UNIT,
    frameRate: rational(base.frameRate.numerator * (rateN + 1), base.frameRate.denominator * (rateD + 1)),
  };
}

function readDisplay(unit: Uint8Array): SequenceDisplay {
  const reader = new FieldReader(unit, START_CODE_BYTES);
  const videoFormat = reader.read(7) & 7;
  const colour: SequenceDisplay['colour'] = reader.flag()
    ? [reader.read(8), reader.read(8), reader.read(8)]
    : undefined;
  return { videoFormat, colour, width: reader.read(15) >> 1, height: reader.read(14) };
}

/** The sequence that some headers describe, if there is a sequence header among them. */
export function readSequenceUnits(units: readonly HeaderUnit[]): SequenceHeader | undefined {
  let sequence: SequenceHeader | undefined;
  for (const { code, extension, bytes } of units) {
    if (code === SEQUENCE_START) sequence = readBaseHeader(bytes);
    else if (sequence?.mpeg1 && extension === SEQUENCE_EXTENSION) sequence = readExtension(bytes, sequence);
    else if (sequence?.mpeg1 === false && extension === SEQUENCE_DISPLAY_EXTENSION) {
      sequence.display = readDisplay(bytes);
    } else if (sequence && extension === SEQUENCE_SCALABLE_EXTENSION) {
      throw new VideoSyntaxError('scalable streams are not supported');
    }
  }
  if (!sequence) return undefined;
  const { width, height } = sequence;
  if (!width || !height || width > MAX_WIDTH || height > MAX_HEIGHT) {
    throw new VideoSyntaxError(`the picture is ${width}x${height}; the limit is ${MAX_WIDTH}x${MAX_HEIGHT}`);
  }
  return sequence;
}

/** Reads a sequence header with its extensions, alone or at the start of a coded frame. */
export function readSequenceHeader(data: Uint8Array): SequenceHeader {
  const sequence = readSequenceUnits(headerUnits(data).units);
  if (!sequence) throw new VideoSyntaxError('there is no sequence header');
  return sequence;
}

/** frame_rate_code and the two frame_rate_extension fields for a rate, if MPEG-2 can state it. */
export function frameRateCodes({ numerator, denominator }: Rational): [number, number, number] | undefined {
  for (let d = 0; d < 32; d++) {
    for (let n = 0; n < 4; n++) {
      const index = FRAME_RATES.findIndex(
        ([top, bottom]) => top * (n + 1) * denominator === numerator * bottom * (d + 1),
      );
      if (index >= 0) return [index + 1, n, d];
    }
  }
  return undefined;
}

/** Writes the header and its extensions. It carries the luma matrices only. */
export function writeSequenceHeader(sequence: SequenceHeader): Uint8Array {
  const { frameRate } = sequence;
  const codes = frameRateCodes(frameRate);
  if (!codes) throw new VideoSyntaxError(`MPEG-2 has no frame rate of ${frameRate.numerator}/${frameRate.denominator}`);
  const bitRate = Math.ceil(sequence.bitRate / BIT_RATE_UNIT);
  const bufferSize = Math.ceil(sequence.vbvBufferBits / BUFFER_SIZE_UNIT);
  const writer = new FieldWriter().startCode(SEQUENCE_START).write(sequence.width, 12).write(sequence.height, 12);
  writer.write(sequence.aspectRatioInformation, 4).write(codes[0], 4);
  writer.write(bitRate, 18).write(1, 1).write(bufferSize, 10).write(0, 1);
  writeMatrix(writer, sequence.matrices[0], DEFAULT_INTRA_MATRIX);
  writeMatrix(writer, sequence.matrices[1], DEFAULT_NON_INTRA_MATRIX);
  if (sequence.mpeg1) return writer.finish();

  writer.startCode(EXTENSION_START).write(SEQUENCE_EXTENSION, 4);
  writer.write(sequence.profileAndLevel, 8).flags(sequence.progressiveSequence);
  writer.write(sequence.chroma === '420' ? 1 : 2, 2).write(0, 4);
  writer.write(bitRate >> 18, 12).write(1, 1);
  writer.write(bufferSize >> 10, 8);
  writer.flags(sequence.lowDelay).write(codes[1], 2).write(codes[2], 5);
  const { display } = sequence;
  if (display) {
    writer.startCode(EXTENSION_START).write(SEQUENCE_DISPLAY_EXTENSION, 4);
    writer.write(display.videoFormat, 3).flags(Boolean(display.colour));
    for (const code of display.colour ?? []) writer.write(code, 8);
    writer.write(display.width, 14).write(1, 1).write(display.height, 14);
  }
  return writer.finish();
}

export function sampleAspectOf({ mpeg1, aspectRatioInformation, width, height }: SequenceHeader): Rational {
  if (mpeg1) return rational(10000, PEL_ASPECTS[aspectRatioInformation - 1] ?? 10000);
  const shape = DISPLAY_ASPECTS[aspectRatioInformation - 2];
  return shape ? rational(shape[0] * height, shape[1] * width) : rational(1, 1);
}

/** The MPEG-2 aspect_ratio_information nearest to a picture's shape. */
export function aspectRatioInformationOf({
  width,
  height,
  sampleAspect,
}: Pick<FrameFormat, 'width' | 'height' | 'sampleAspect'>): number {
  const shape = (width / height) * (sampleAspect.numerator / sampleAspect.denominator || 1);
  const errors = [[width, height], ...DISPLAY_ASPECTS].map(([across, down]) =>
    Math.abs(Math.log((shape * down) / across)),
  );
  return errors.indexOf(Math.min(...errors)) + 1;
}

/** The baseband that a sequence decodes to. */
export function frameFormatOf(sequence: SequenceHeader, fieldOrder: FieldOrder): FrameFormat {
  const { width, height, chroma, frameRate } = sequence;
  return { width, height, chroma, bitDepth: 8, frameRate, fieldOrder, sampleAspect: sampleAspectOf(sequence) };
}
