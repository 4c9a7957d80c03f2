// What concealment works on, whatever the format: a frame, its references, and a cell for each macroblock.

export const GOOD = 0;
export const LOST = 1;
export const CONCEALED = 2;

export const NO_HINT = <i32>0x80008000;

@unmanaged
export class Cell {
  state: i32;
  /** Motion to each reference, as `pack` gives it, in quarter samples of the frame. */
  forwardHint: i32;
  backwardHint: i32;

  @inline
  hint(direction: i32): i32 {
    return direction ? this.backwardHint : this.forwardHint;
  }
}

@inline
export function pack(x: i32, y: i32): i32 {
  return (x & 0xffff) | (y << 16);
}

@inline
export function xOf(vector: i32): i32 {
  return <i32>(<i16>vector);
}

@inline
export function yOf(vector: i32): i32 {
  return vector >> 16;
}

export function scaled(vector: i32, factor: f32): i32 {
  return pack(<i32>nearest(<f32>xOf(vector) * factor), <i32>nearest(<f32>yOf(vector) * factor));
}

export const PROGRESSIVE = 0;
export const ONLY_TOP_FIELD = 1;
export const ONLY_BOTTOM_FIELD = 2;
export const BOTH_FIELDS = 3;

/** Frames are Y, Cb and Cr end to end, in whole macroblocks and with no border. */
@unmanaged
class Canvas {
  target: usize;
  cells: usize;
  columns: i32;
  /** Of macroblocks in the picture, which may be a field. */
  rows: i32;
  frameLines: i32;
  chroma422: bool;
  /** PROGRESSIVE, or which fields the picture has. */
  fields: i32;
  /** 0 where there is none. */
  forward: usize;
  backward: usize;
  /** Set where the target's other field is already decoded. */
  hasFirstField: bool;
  /** How far the picture is along the way from its forward reference to its backward one. */
  share: f32;

  @inline
  cell(column: i32, row: i32): Cell {
    return changetype<Cell>(this.cells + (row * this.columns + column) * offsetof<Cell>());
  }

  @inline
  holds(column: i32, row: i32): bool {
    return <u32>column < <u32>this.columns && <u32>row < <u32>this.rows;
  }

  /** LOST for a place outside the picture. */
  @inline
  stateAt(column: i32, row: i32): i32 {
    return this.holds(column, row) ? this.cell(column, row).state : LOST;
  }

  /** 1 where the work is done field by field, so that lines are twice as far apart. */
  @inline
  get fieldShift(): i32 {
    return i32(this.fields != PROGRESSIVE);
  }

  @inline
  get firstParity(): i32 {
    return i32(this.fields == ONLY_BOTTOM_FIELD);
  }

  @inline
  get lastParity(): i32 {
    return i32(this.fields >= ONLY_BOTTOM_FIELD);
  }

  /** The lines that a macroblock has in one field, or in the frame if it is progressive. */
  @inline
  blockLines(isChroma: bool): i32 {
    return (this.fields == BOTH_FIELDS ? 8 : 16) >> i32(isChroma && !this.chroma422);
  }

  @inline
  width(isChroma: bool): i32 {
    return (16 * this.columns) >> i32(isChroma);
  }

  @inline
  lines(isChroma: bool): i32 {
    return this.frameLines >> (this.fieldShift + i32(isChroma && !this.chroma422));
  }

  @inline
  stride(isChroma: bool): i32 {
    return this.width(isChroma) << this.fieldShift;
  }

  @inline
  get cbToCr(): i32 {
    return (8 * this.columns * this.frameLines) >> i32(!this.chroma422);
  }

  /** The first luma or Cb sample of a frame's field. */
  @inline
  plane(frame: usize, parity: i32, isChroma: bool): usize {
    return frame + (isChroma ? 16 * this.columns * this.frameLines : 0) + parity * this.width(isChroma);
  }

  /** The first luma or Cb sample that a macroblock has in a field of the target. */
  @inline
  block(column: i32, row: i32, parity: i32, isChroma: bool): usize {
    const across = (16 * column) >> i32(isChroma);
    return this.plane(this.target, parity, isChroma) + row * this.blockLines(isChroma) * this.stride(isChroma) + across;
  }
}

export function cellBytes(): i32 {
  return offsetof<Cell>();
}

export const canvas = changetype<Canvas>(memory.data(offsetof<Canvas>(), 16));
