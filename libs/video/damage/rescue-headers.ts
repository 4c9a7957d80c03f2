// Makes the most of a frame whose headers cannot be taken as they are.
import { HeaderReader, type PictureHeaders } from '../headers/header-reader.js';
import {
  PICTURE_TYPES,
  type PictureHeader,
  plainPictureHeader,
  readGroupHeader,
  readPictureHeader,
  UNUSED_F_CODE,
} from '../headers/picture-header.js';
import type { SequenceHeader } from '../headers/sequence.js';
import {
  GROUP_START,
  headerUnits,
  nextStartCode,
  PICTURE_START,
  SEQUENCE_START,
  START_CODE_BYTES,
  VideoSyntaxError,
} from '../headers/start-codes.js';

/** Whether a frame starts with a sequence header, and has a loss in it or in its extensions. */
export function hasHitSequenceHeader(data: Uint8Array, lossOffsets: readonly number[]): boolean {
  if (!lossOffsets.length || data[3] !== SEQUENCE_START) return false;
  const next = headerUnits(data).units.find(({ code }) => code === GROUP_START || code === PICTURE_START);
  return lossOffsets.some((offset) => offset < (next?.offset ?? data.length));
}

/**
 * With no picture header there are no slices either, and the frame is concealed whole. As a B frame it disturbs no
 * reference.
 */
function withNoPicture(data: Uint8Array, sequence: SequenceHeader, model: PictureHeader): PictureHeaders {
  const picture = { ...model, type: 'B', structure: 'frame' } as const;
  return {
    sequence,
    hasSequenceHeader: false,
    picture,
    matrices: sequence.matrices,
    units: [],
    slicesOffset: data.length,
  };
}

/** The picture header at `offset` gives the type. If its extensions are damaged, the model's stand in for them. */
function fromPictureOn(
  data: Uint8Array,
  offset: number,
  sequence: SequenceHeader,
  model: PictureHeader,
): PictureHeaders {
  try {
    return new HeaderReader(sequence).read(data, offset);
  } catch (error) {
    if (!(error instanceof VideoSyntaxError)) throw error;
  }
  const { units, slicesOffset } = headerUnits(data, offset);
  const { type, temporalReference, vbvDelay } = readPictureHeader(units[0].bytes);
  const [forward, backward] = [type !== 'I', type === 'B'].map((isUsed) => (isUsed ? 1 : UNUSED_F_CODE));
  const picture: PictureHeader = {
    ...model,
    type,
    temporalReference,
    vbvDelay,
    fCodes: [forward, forward, backward, backward],
    structure: 'frame',
    concealmentMotionVectors: false,
    repeatFirstField: false,
  };
  return { ...withNoPicture(data, sequence, model), picture, slicesOffset };
}

/** `sequence` stays in force, whatever sequence header the frame has. `model` is the header of the picture before. */
export function rescueHeaders(
  data: Uint8Array,
  sequence: SequenceHeader,
  model = plainPictureHeader(sequence),
): PictureHeaders {
  const before: Pick<PictureHeaders, 'hasSequenceHeader' | 'group'> = { hasSequenceHeader: false };
  for (
    let offset = nextStartCode(data, 0);
    offset < data.length;
    offset = nextStartCode(data, offset + START_CODE_BYTES)
  ) {
    const code = data[offset + 3];
    if (code === SEQUENCE_START) before.hasSequenceHeader = true;
    if (code === GROUP_START) before.group = readGroupHeader(data.subarray(offset));
    const hasType = PICTURE_TYPES[((data[offset + START_CODE_BYTES + 1] >> 3) & 7) - 1];
    if (code === PICTURE_START && hasType) return { ...fromPictureOn(data, offset, sequence, model), ...before };
  }
  return withNoPicture(data, sequence, model);
}
