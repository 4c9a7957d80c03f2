// What is known of a frame that is decoded only in part. A cell is one of the frame's 16x16 areas; each of its flags
// has a bit for the top field's lines and one for the bottom's, so that frame and field pictures share one map.
import { BOTTOM_FIELD, FRAME_PICTURE, picture } from '../picture/picture';

export const TOP = 1;
const BOTTOM = 2;
export const BOTH = 3;

// A flag is one of the above times one of these.
/** Its samples are asked for, and not yet made. */
export const NEEDED = 1;
export const DECODED = 4;
/** The output's samples are not the source's. */
export const CHANGED = 16;
/** Only in a row's summary. */
export const PARSED = 64;

/** Room for the widest row of cells, and for a summary of them in the last byte. */
export const ROW_BYTES = 128;
const HEAD_BYTES = 16;

@unmanaged
export class PartialFrame {
  /** The frame as a decoder of the output will have it; valid in the cells that are DECODED. */
  output: usize;
  /** The partial frames of its references, or 0. */
  forward: usize;
  backward: usize;
  /** Whether any cell is NEEDED. */
  pending: bool;

  @inline
  cell(column: i32, row: i32): usize {
    return changetype<usize>(this) + HEAD_BYTES + row * ROW_BYTES + column;
  }

  @inline
  summary(row: i32): usize {
    return this.cell(ROW_BYTES - 1, row);
  }

  @inline
  raise(column: i32, row: i32, flags: i32): void {
    raise(this.cell(column, row), flags);
    raise(this.summary(row), flags);
  }

  @inline
  need(column: i32, row: i32, fields: i32): void {
    const lacking = fields & ~(<i32>load<u8>(this.cell(column, row)) / DECODED);
    if (!lacking) return;
    this.raise(column, row, lacking * NEEDED);
    this.pending = true;
  }
}

@inline
export function raise(at: usize, flags: i32): void {
  store<u8>(at, (<i32>load<u8>(at)) | flags);
}

@inline
export function lower(at: usize, flags: i32): void {
  store<u8>(at, (<i32>load<u8>(at)) & ~flags);
}

/** The fields that the selected picture holds. */
@inline
export function ownFields(): i32 {
  if (picture.structure == FRAME_PICTURE) return BOTH;
  return picture.structure == BOTTOM_FIELD ? BOTTOM : TOP;
}

/** 1 for a field picture, whose macroblocks each span two rows of cells. */
@inline
export function fieldShift(): i32 {
  return <i32>(picture.structure != FRAME_PICTURE);
}

/**
 * The flags, in the selected picture's fields, of the cells under one of its macroblocks. Takes a summary's column too.
 */
@inline
export function hasFlag(partial: PartialFrame, column: i32, row: i32, flag: i32): bool {
  const first = row << fieldShift();
  return (
    ((<i32>(load<u8>(partial.cell(column, first)) | load<u8>(partial.cell(column, first + fieldShift())))) &
      (ownFields() * flag)) !=
    0
  );
}

export function partialFrameBytes(frameRows: i32): i32 {
  return HEAD_BYTES + frameRows * ROW_BYTES;
}

/** A new partial frame's bytes must be zeros. */
export function describePartialFrame(partial: PartialFrame, output: usize, forward: usize, backward: usize): void {
  partial.output = output;
  partial.forward = forward;
  partial.backward = backward;
}

export function needWholeFrame(partial: PartialFrame, columns: i32, frameRows: i32): void {
  for (let row = 0; row < frameRows; row++) {
    for (let column = 0; column < columns; column++) partial.need(column, row, BOTH);
  }
}

export function isPending(partial: PartialFrame): bool {
  return partial.pending;
}
