// The group and picture headers, and the picture coding extension (H.262 6.2.2.6 and 6.2.3).
import { FieldReader, FieldWriter } from './bits.js';
import {
  EXTENSION_START,
  GROUP_START,
  PICTURE_CODING_EXTENSION,
  PICTURE_START,
  START_CODE_BYTES,
  VideoSyntaxError,
} from './start-codes.js';

export type PictureType = 'I' | 'P' | 'B';
export type PictureStructure = 'top' | 'bottom' | 'frame';

/** In the order of picture_coding_type and picture_structure, from 1. */
export const PICTURE_TYPES: readonly PictureType[] = ['I', 'P', 'B'];
export const PICTURE_STRUCTURES: readonly PictureStructure[] = ['top', 'bottom', 'frame'];

export const VARIABLE_RATE_DELAY = 0xffff;
export const TEMPORAL_REFERENCES = 1024;
export const UNUSED_F_CODE = 15;

export interface GroupHeader {
  /** All 25 bits, as `packGopTimeCode` gives them. */
  timeCode: number;
  closedGop: boolean;
  brokenLink: boolean;
}

/** Plain JSON. An MPEG-1 picture has the values that MPEG-2 would give it. */
export interface PictureHeader {
  temporalReference: number;
  type: PictureType;
  vbvDelay: number;
  /** Forward x, forward y, backward x, backward y. */
  fCodes: [number, number, number, number];
  /** MPEG-1: bit 0 for forward vectors, bit 1 for backward. */
  fullPel: number;
  /** From 0 for 8 bits to 3 for 11. */
  intraDcPrecision: number;
  structure: PictureStructure;
  topFieldFirst: boolean;
  framePredFrameDct: boolean;
  concealmentMotionVectors: boolean;
  qScaleType: boolean;
  intraVlcFormat: boolean;
  alternateScan: boolean;
  repeatFirstField: boolean;
  chroma420Type: boolean;
  progressiveFrame: boolean;
}

const FLAGS = [
  'topFieldFirst',
  'framePredFrameDct',
  'concealmentMotionVectors',
  'qScaleType',
  'intraVlcFormat',
  'alternateScan',
  'repeatFirstField',
  'chroma420Type',
  'progressiveFrame',
] as const;

export function readGroupHeader(unit: Uint8Array): GroupHeader {
  const reader = new FieldReader(unit, START_CODE_BYTES);
  return { timeCode: reader.read(25), closedGop: reader.flag(), brokenLink: reader.flag() };
}

export function writeGroupHeader({ timeCode, closedGop, brokenLink }: GroupHeader): Uint8Array {
  return new FieldWriter().startCode(GROUP_START).write(timeCode, 25).flags(closedGop, brokenLink).finish();
}

/** Reads a picture header and, in MPEG-2, its coding extension. */
export function readPictureHeader(unit: Uint8Array, extension?: Uint8Array): PictureHeader {
  const reader = new FieldReader(unit, START_CODE_BYTES);
  const temporalReference = reader.read(10);
  const typeCode = reader.read(3);
  const vbvDelay = reader.read(16);
  const type = PICTURE_TYPES[typeCode - 1];
  if (!type) throw new VideoSyntaxError(`picture_coding_type ${typeCode} is not I, P or B`);
  const [forward, backward] = [type !== 'I', type === 'B'].map((present) => (present ? reader.read(4) : 0));
  const forwardCode = forward & 7 || UNUSED_F_CODE;
  const backwardCode = backward & 7 || UNUSED_F_CODE;
  const header: PictureHeader = {
    ...plainPictureHeader({ progressiveSequence: true, chroma: '420' }),
    temporalReference,
    type,
    vbvDelay,
    fCodes: [forwardCode, forwardCode, backwardCode, backwardCode],
    fullPel: (forward >> 3) | ((backward >> 3) << 1),
  };
  if (!extension) return header;

  const coding = new FieldReader(extension, START_CODE_BYTES);
  coding.read(4);
  header.fullPel = 0;
  header.fCodes = [coding.read(4), coding.read(4), coding.read(4), coding.read(4)];
  header.intraDcPrecision = coding.read(2);
  header.structure = PICTURE_STRUCTURES[coding.read(2) - 1];
  for (const flag of FLAGS) header[flag] = coding.flag();
  if (coding.overran || !header.structure) throw new VideoSyntaxError('the picture coding extension is damaged');
  return header;
}

export function writePictureHeader(header: PictureHeader, mpeg1: boolean): Uint8Array {
  const typeCode = PICTURE_TYPES.indexOf(header.type) + 1;
  const writer = new FieldWriter().startCode(PICTURE_START);
  writer.write(header.temporalReference, 10).write(typeCode, 3).write(header.vbvDelay, 16);
  for (let direction = 0; direction < typeCode - 1; direction++) {
    writer.write(mpeg1 ? header.fullPel >> direction : 0, 1).write(mpeg1 ? header.fCodes[2 * direction] : 7, 3);
  }
  writer.write(0, 1);
  if (mpeg1) return writer.finish();

  writer.startCode(EXTENSION_START).write(PICTURE_CODING_EXTENSION, 4);
  for (const fCode of header.fCodes) writer.write(fCode, 4);
  writer.write(header.intraDcPrecision, 2).write(PICTURE_STRUCTURES.indexOf(header.structure) + 1, 2);
  return writer.flags(...FLAGS.map((flag) => header[flag]), false).finish();
}

/** How many field periods the frame that starts with this picture is shown for (6.3.10). */
export function fieldsShown(
  header: Pick<PictureHeader, 'repeatFirstField' | 'topFieldFirst'>,
  progressiveSequence: boolean,
): number {
  if (!header.repeatFirstField) return 2;
  if (!progressiveSequence) return 3;
  return header.topFieldFirst ? 6 : 4;
}

/** The header of an I frame picture that uses no optional tool. */
export function plainPictureHeader({
  progressiveSequence,
  chroma,
}: {
  progressiveSequence: boolean;
  chroma: string;
}): PictureHeader {
  return {
    temporalReference: 0,
    type: 'I',
    vbvDelay: VARIABLE_RATE_DELAY,
    fCodes: [UNUSED_F_CODE, UNUSED_F_CODE, UNUSED_F_CODE, UNUSED_F_CODE],
    fullPel: 0,
    intraDcPrecision: 0,
    structure: 'frame',
    topFieldFirst: !progressiveSequence,
    framePredFrameDct: progressiveSequence,
    concealmentMotionVectors: false,
    qScaleType: false,
    intraVlcFormat: false,
    alternateScan: false,
    repeatFirstField: false,
    chroma420Type: progressiveSequence && chroma === '420',
    progressiveFrame: progressiveSequence,
  };
}
