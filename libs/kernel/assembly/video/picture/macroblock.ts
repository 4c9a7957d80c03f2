// The record of the decisions that coded one macroblock. This file alone declares its layout.

// Macroblock.type: macroblock_type's flags. A skipped or "No MC" macroblock holds the prediction that it stands for.
export const INTRA = 1;
export const PATTERN = 2;
export const BACKWARD = 4;
export const FORWARD = 8;
/** A quantiser is sent even if it is no change. The writer sends one anyway where it is. */
export const QUANT = 16;

// Macroblock.form: how the first coder put it, where the syntax gives a choice. The writer obeys wherever that is
// legal.
export const SKIPPED = 1;
export const NO_MC = 2;
export const STARTS_SLICE = 4;

// Macroblock.motion: frame_motion_type and field_motion_type.
export const MOTION_FIELD = 1;
export const MOTION_FRAME = 2;
export const MOTION_16X8 = 2;
export const MOTION_DUAL_PRIME = 3;

// Macroblock.status
/** No decisions: not parsed, lost, or not known. */
export const MISSING = 0;
/** The first coder's decisions and levels. */
export const CLONED = 1;
export const REFITTED = 2;
export const FRESH = 3;

// A level is 32 bits: the signed value above a flag for the last of its block, a flag for an escape code, and its
// place in the scan. A macroblock's levels follow each other, block by block. An intra block starts with its DC level.
export const LEVEL_BYTES = 4;
export const LEVEL_POSITION = 0x3f;
export const LEVEL_ESCAPED = 0x40;
export const LEVEL_LAST = 0x80;
export const LEVEL_SHIFT = 16;
export const MAX_LEVEL_BYTES_PER_MACROBLOCK = 8 * 64 * LEVEL_BYTES;

export const MACROBLOCK_BYTES = 48;

@unmanaged
export class Macroblock {
  // Vectors in half samples, as `packVector` gives them: [first or second][forward or backward]. The vertical part of a
  // field vector counts field lines. An intra macroblock's concealment vector is the first forward one.
  vector0Forward: i32;
  vector0Backward: i32;
  vector1Forward: i32;
  vector1Backward: i32;
  type: u8;
  motion: u8;
  /** motion_vertical_field_select; the bit for each vector is `1 << slot`. */
  fieldSelect: u8;
  /** Dual prime's differential, each part plus one: x in bits 0-1, y in bits 2-3. */
  dualPrime: u8;
  /** The coded blocks; block n is `0x80 >> n`. */
  pattern: u8;
  fieldDct: u8;
  quantiserScaleCode: u8;
  status: u8;
  form: u8;
  /** Bit `2 * slot + part`: a vector difference at the limit was sent as +16 and not as the equal -16. */
  positiveLimit: u8;
  /** MPEG-1 macroblock_stuffing codes before it. */
  stuffingCodes: u16;
  /** The address of its levels. */
  levels: usize;
  /** The bits it took, with the address increment before it. */
  bits: u16;
  levelCount: u16;
  // The slice that it starts, with STARTS_SLICE.
  sliceQuantiserScaleCode: u16;
  /** The first nine bits of the slice header's extension (its flag, intra_slice and seven more), or 0. */
  sliceExtension: u16;
  /** Zero bytes between that slice and the next start code. */
  sliceStuffingBytes: i32;
  /** Where that slice's start code is in the picture's data. */
  sliceOffset: i32;

  /** `slot` is 2 * (0 for the first vector, 1 for the second) + (0 for forward, 1 for backward). */
  @inline
  vector(slot: i32): i32 {
    return load<i32>(changetype<usize>(this) + (slot << 2));
  }

  @inline
  setVector(slot: i32, vector: i32): void {
    store<i32>(changetype<usize>(this) + (slot << 2), vector);
  }

  @inline
  clear(): void {
    const zero = i32x4.splat(0);
    v128.store(changetype<usize>(this), zero);
    v128.store(changetype<usize>(this), zero, 16);
    v128.store(changetype<usize>(this), zero, 32);
  }

  @inline
  copyFrom(other: Macroblock): void {
    v128.store(changetype<usize>(this), v128.load(changetype<usize>(other)));
    v128.store(changetype<usize>(this), v128.load(changetype<usize>(other), 16), 16);
    v128.store(changetype<usize>(this), v128.load(changetype<usize>(other), 32), 32);
  }
}

@inline
export function packVector(x: i32, y: i32): i32 {
  return (x & 0xffff) | (y << 16);
}

@inline
export function vectorX(vector: i32): i32 {
  return <i32>(<i16>vector);
}

@inline
export function vectorY(vector: i32): i32 {
  return vector >> 16;
}

/** The flag in Macroblock.type for direction 0 (forward) or 1 (backward). */
@inline
export function directionFlag(direction: i32): i32 {
  return FORWARD >> direction;
}
