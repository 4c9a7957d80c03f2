// What the recoder's routines share: the picture's settings, and the macroblock in hand.
import { cbOffset, lineStride, lumaOffset } from '../picture/geometry';
import { Macroblock, MACROBLOCK_BYTES } from '../picture/macroblock';
import { picture } from '../picture/picture';

export const EFFORT_FAST = 0;
export const EFFORT_NORMAL = 1;
export const EFFORT_BEST = 2;

// How coefficients become levels.
export const RULE_TRELLIS = 0;
export const RULE_PRIOR = 1;
export const RULE_DEAD_ZONE = 2;

const LAMBDA_PER_SQUARED_SCALE: f32 = 0.16;

/** Beside FORWARD and BACKWARD in Settings.directions: the P field of an I frame may predict from its partner alone. */
export const OWN_FRAME_ONLY = 1;

@unmanaged
class Settings {
  /** The frame of wanted samples. */
  wanted: usize;
  /** Room for SCRATCH_FRAMES frames. */
  scratch: usize;
  effort: i32;
  directions: i32;
  rule: i32;
  /** Whether whatever can be cloned is. */
  preserving: bool;
}

@unmanaged
class Current {
  address: i32;
  column: i32;
  row: i32;
  luma: i32;
  cb: i32;
  /** The type of the macroblock before; INTRA at the start of a slice. */
  previousType: i32;
  maySkip: bool;
  /** The ideal quantiser_scale, which need not have a code. */
  scale: f32;
  /** What a bit is worth, in squared error. */
  lambda: f32;
}

export const settings = changetype<Settings>(memory.data(offsetof<Settings>(), 16));
export const current = changetype<Current>(memory.data(offsetof<Current>(), 16));

export function configureRecoder(wanted: usize, scratch: usize, effort: i32, directions: i32): void {
  settings.wanted = wanted;
  settings.scratch = scratch;
  settings.effort = effort;
  settings.directions = directions;
}

@inline
export function moveTo(column: i32, row: i32): void {
  current.address = row * picture.columns + column;
  current.column = column;
  current.row = row;
  current.luma = lumaOffset(column, row);
  current.cb = cbOffset(column, row);
}

@inline
export function setScale(scale: f32): void {
  current.scale = scale;
  current.lambda = LAMBDA_PER_SQUARED_SCALE * scale * scale;
}

/** A frame for trial predictions, shifted so that every row of luma lands on the same few cache lines. */
@inline
export function scratchFrame(n: i32): usize {
  return settings.scratch + n * 2 * picture.cbOffset - current.row * 16 * lineStride();
}

const SPARE_RECORDS = memory.data(16 * MACROBLOCK_BYTES, 16);

/** One of sixteen records for trials. */
@inline
export function spareRecord(n: i32): Macroblock {
  return changetype<Macroblock>(SPARE_RECORDS + n * MACROBLOCK_BYTES);
}
