// What the MOLE says once for each frame. docs/mole.md gives the layout.
import { crc32 } from 'node:zlib';
import { type FieldOrder, type FrameFormat, InputError } from '#support';
import {
  frameFormatOf,
  HeaderReader,
  joinBytes,
  type PictureHeaders,
  readMatrixExtension,
  readSequenceHeader,
  sameMatrices,
  type SequenceHeader,
  VideoSyntaxError,
  writeMatrixExtension,
  writeSequenceHeader,
} from '#video';
import { filmRate } from './cadence.js';
import { FieldCursor, FieldList, MalformedMole } from './fields.js';

export const VIDEO_MOLE_VERSION = 1;
/** Above the largest buffer of any profile. */
export const MOST_CODED_FRAME_BYTES = 8 << 20;
const MOST_BIT_RATE = 2 ** 32 - 1;
const FLAG_BITS = [0, 1, 2, 3, 4, 5, 6, 7];
const PREFIX_BYTES = 3;
const NOTHING = new Uint8Array(0);

/** The channel that a source keeps to, and that changed pictures must keep to as well. */
export interface SourceRate {
  bitRate: number;
  vbvBufferBits: number;
  constantRate: boolean;
  averageBitRate: number;
  /** The source is film under 3:2 pulldown, and its baseband has the film's rate. */
  pulldown?: boolean;
}

/**
 * Where the slices as they were sent differ from those that their macroblocks write: between a common start and end.
 */
export interface Patch {
  startBytes: number;
  endBytes: number;
  middle: Uint8Array;
}

export interface PictureNotes {
  /** All the bytes before its first slice. */
  head: Uint8Array;
  /** What they say, with offsets in `head`. */
  headers: PictureHeaders;
  patch?: Patch;
}

export interface FrameNotes {
  /**
   * `identityOf` its coded bytes; then that of the I or P frame shown before it and, for a B frame, the one after. Else
   * 0.
   */
  identity: number;
  forward: number;
  backward: number;
  usesForward: boolean;
  usesBackward: boolean;
  /** Whether its decisions and corrections give all of its bytes. */
  clonable: boolean;
  /** Its baseband has 1 and 254 in place of 0 and 255. */
  limited: boolean;
  /** It is shown last. */
  last: boolean;
  /** How many B frames are shown between the I or P frame before and it. */
  place: number;
  codedBytes: number;
  /** The buffer's fullness before it leaves and, for an I or P frame, before the next such frame does. */
  fullnessBits: number;
  nextFullnessBits: number;
  rate: SourceRate;
  pictures: PictureNotes[];
  /** What follows its last slice's stuffing: a sequence_end_code, if anything. */
  trailer: Uint8Array;
}

/** A check of a frame's bytes, which also tells apart equal frames at different places in a stream. */
export function identityOf(coded: Uint8Array, forward: number, backward: number): number {
  return crc32(coded, (forward + 2 * backward) >>> 0);
}

export function writeNotes(notes: FrameNotes, fields: FieldList): FieldList {
  const { rate, pictures } = notes;
  const { usesForward, usesBackward, clonable, last, limited } = notes;
  const flags = [
    usesForward,
    usesBackward,
    clonable,
    last,
    rate.constantRate,
    pictures.length === 2,
    rate.pulldown,
    limited,
  ];
  fields.numbers(
    flags.reduce<number>((all, flag, n) => all | (Number(Boolean(flag)) << n), 0),
    notes.identity,
    notes.forward,
    notes.backward,
    notes.place,
    notes.codedBytes,
    notes.fullnessBits,
    notes.nextFullnessBits,
    rate.bitRate,
    rate.vbvBufferBits,
    rate.averageBitRate,
  );
  fields.strings(pictures[0].headers.hasSequenceHeader ? NOTHING : writeSequenceHeader(pictures[0].headers.sequence));
  for (const { head, headers, patch } of pictures) {
    const { matrices, sequence } = headers;
    const loaded = sameMatrices(matrices, sequence.matrices) ? NOTHING : writeMatrixExtension(matrices);
    fields.strings(head, loaded).numbers(Number(Boolean(patch)));
    if (patch) fields.numbers(patch.startBytes, patch.endBytes).strings(patch.middle);
  }
  return fields.strings(notes.trailer);
}

function readPicture(fields: FieldCursor, reader: HeaderReader): PictureNotes {
  const head = fields.string();
  const loaded = fields.string();
  const headers = reader.read(head);
  if (headers.slicesOffset !== head.length) throw new MalformedMole('its headers hold slices');
  headers.matrices = loaded.length ? readMatrixExtension(loaded, headers.sequence.matrices) : headers.sequence.matrices;
  if (!fields.number(1)) return { head, headers, patch: undefined };
  return { head, headers, patch: { startBytes: fields.number(), endBytes: fields.number(), middle: fields.string() } };
}

function makesFrame([first, second]: readonly PictureHeaders[]): boolean {
  const { structure, type } = first.picture;
  if (!second) return structure === 'frame';
  const isOpposite = structure !== 'frame' && second.picture.structure === (structure === 'top' ? 'bottom' : 'top');
  return isOpposite && (type === 'B') === (second.picture.type === 'B') && !second.hasSequenceHeader;
}

/** Throws MalformedMole for anything that a writer would not send. */
export function readNotes(fields: FieldCursor): FrameNotes {
  const bits = fields.number();
  const flags = FLAG_BITS.map((n) => Boolean((bits >> n) & 1));
  const [usesForward, usesBackward, clonable, last, constantRate, twoFields, pulldown, limited] = flags;
  const identity = fields.number();
  const forward = fields.number();
  const backward = fields.number();
  const place = fields.number();
  const codedBytes = fields.number(MOST_CODED_FRAME_BYTES);
  const fullnessBits = fields.number();
  const nextFullnessBits = fields.number();
  const rate = {
    bitRate: fields.number(MOST_BIT_RATE),
    vbvBufferBits: fields.number(),
    averageBitRate: fields.number(),
    constantRate,
    pulldown,
  };
  if (!rate.bitRate || !rate.vbvBufferBits || !rate.averageBitRate) throw new MalformedMole('it states no rate');
  try {
    const inForce = fields.string();
    const reader = new HeaderReader(inForce.length ? readSequenceHeader(inForce) : undefined);
    const pictures = Array.from({ length: twoFields ? 2 : 1 }, () => readPicture(fields, reader));
    if (!makesFrame(pictures.map(({ headers }) => headers))) {
      throw new MalformedMole('its pictures do not make a frame');
    }
    const trailer = fields.string();
    return {
      identity,
      forward,
      backward,
      usesForward,
      usesBackward,
      clonable,
      limited,
      last,
      place,
      codedBytes,
      fullnessBits,
      nextFullnessBits,
      rate,
      pictures,
      trailer,
    };
  } catch (error) {
    throw error instanceof VideoSyntaxError ? new MalformedMole(error.message) : error;
  }
}

/** The in-band form: the version, the whole length in two bytes, and the deflated notes. */
export function packPictureData(notes: FrameNotes): Uint8Array {
  const deflated = writeNotes(notes, new FieldList()).deflated();
  const length = PREFIX_BYTES + deflated.length;
  return joinBytes([Uint8Array.of(VIDEO_MOLE_VERSION, length & 0xff, length >> 8), deflated]);
}

/** Undefined if the data is malformed. `name` is what the error for a later version calls the baseband. */
export function unpackPictureData(data: Uint8Array, name: string): FrameNotes | undefined {
  if (data[0] > VIDEO_MOLE_VERSION) {
    throw new InputError(
      `${name}: its MOLE is of version ${data[0]}, and this release reads up to version ${VIDEO_MOLE_VERSION}`,
    );
  }
  try {
    return readNotes(new FieldCursor(data.subarray(PREFIX_BYTES), MOST_CODED_FRAME_BYTES));
  } catch (error) {
    if (error instanceof MalformedMole) return undefined;
    throw error;
  }
}

/** Whether a frame's chroma is sited field by field (H.262 6.1.1.8). */
export function isSitedByField({ picture, sequence }: PictureHeaders): boolean {
  return !sequence.progressiveSequence && !picture.progressiveFrame;
}

/** The plain baseband of a source. */
export function basebandFormat(
  sequence: SequenceHeader,
  fieldOrder: FieldOrder,
  { pulldown }: SourceRate,
): FrameFormat {
  const frameRate = pulldown && filmRate(sequence);
  return frameRate ? { ...frameFormatOf(sequence, 'progressive'), frameRate } : frameFormatOf(sequence, fieldOrder);
}
