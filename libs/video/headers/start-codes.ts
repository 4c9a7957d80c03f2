// H.262 tables 6-1 and 6-2.
export const PICTURE_START = 0x00;
export const LAST_SLICE_START = 0xaf;
export const USER_DATA_START = 0xb2;
export const SEQUENCE_START = 0xb3;
export const EXTENSION_START = 0xb5;
export const SEQUENCE_END = 0xb7;
export const GROUP_START = 0xb8;

export const SEQUENCE_EXTENSION = 1;
export const SEQUENCE_DISPLAY_EXTENSION = 2;
export const QUANT_MATRIX_EXTENSION = 3;
export const SEQUENCE_SCALABLE_EXTENSION = 5;
export const PICTURE_CODING_EXTENSION = 8;

export const START_CODE_BYTES = 4;
export const SEQUENCE_END_CODE: Uint8Array = Uint8Array.of(0, 0, 1, SEQUENCE_END);

/** A stream breaks the syntax or is of a kind that is not supported. The caller knows the file and the place. */
export class VideoSyntaxError extends Error {
  override readonly name = 'VideoSyntaxError';
}

/** One header, from its start code up to the next. */
export interface HeaderUnit {
  code: number;
  /** The extension_start_code_identifier, or 0. */
  extension: number;
  offset: number;
  bytes: Uint8Array;
}

export function isSliceCode(code: number): boolean {
  return code > PICTURE_START && code <= LAST_SLICE_START;
}

/** The offset of the next start code at or after `from`, or the length. */
export function nextStartCode(data: Uint8Array, from: number): number {
  for (let one = data.indexOf(1, from + 2); one >= 0 && one + 1 < data.length; one = data.indexOf(1, one + 1)) {
    if (data[one - 1] === 0 && data[one - 2] === 0) return one - 2;
  }
  return data.length;
}

/** The headers from `from` up to a picture's first slice, and where that slice starts. */
export function headerUnits(data: Uint8Array, from = 0): { units: HeaderUnit[]; slicesOffset: number } {
  const units: HeaderUnit[] = [];
  let hasPicture = false;
  let offset = nextStartCode(data, from);
  while (offset < data.length) {
    const code = data[offset + 3];
    if (hasPicture && (code <= LAST_SLICE_START || (code !== USER_DATA_START && code !== EXTENSION_START))) break;
    hasPicture ||= code === PICTURE_START;
    const end = nextStartCode(data, offset + START_CODE_BYTES);
    const extension = code === EXTENSION_START ? data[offset + START_CODE_BYTES] >> 4 : 0;
    units.push({ code, extension, offset, bytes: data.subarray(offset, end) });
    offset = end;
  }
  return { units, slicesOffset: offset };
}

/**
 * A slice's last code can end in zero bits that fill two bytes, so the first few zeros after it may not be stuffing.
 */
export const ZEROS_KEPT = 3;

/** A coded frame without its stuffing and sequence_end_code. `knownZeros` at its end need not be looked at. */
export function withoutTail(data: Uint8Array, knownZeros = 0): Uint8Array {
  let end = data.length - (data[data.length - 1] === 0 ? knownZeros : 0);
  while (end > 0 && data[end - 1] === 0) end--;
  const codeAt = end - START_CODE_BYTES;
  const endsSequence = SEQUENCE_END_CODE.every((byte, n) => data[codeAt + n] === byte);
  return endsSequence ? withoutTail(data.subarray(0, codeAt)) : data.subarray(0, end + ZEROS_KEPT);
}
