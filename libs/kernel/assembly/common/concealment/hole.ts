// The block being estimated: one macroblock, or its lines in one field.
import { CONCEALED, GOOD, canvas } from './canvas';

export const ABOVE = 0;
export const BELOW = 1;
export const LEFT = 2;
export const RIGHT = 3;
export const SIDES = 4;

@unmanaged
class Hole {
  column: i32;
  row: i32;
  parity: i32;
  /** A bit for each side whose samples can be used. */
  sides: i32;

  @inline
  has(side: i32): bool {
    return (this.sides & (1 << side)) != 0;
  }

  @inline
  x(isChroma: bool): i32 {
    return (16 * this.column) >> i32(isChroma);
  }

  @inline
  y(isChroma: bool): i32 {
    return this.row * canvas.blockLines(isChroma);
  }

  @inline
  plane(isChroma: bool): usize {
    return canvas.plane(canvas.target, this.parity, isChroma);
  }
}

export const hole = changetype<Hole>(memory.data(offsetof<Hole>(), 16));

/** A bit for each side of a macroblock whose neighbour is in a state. */
function sidesIn(state: i32, column: i32, row: i32): i32 {
  return (
    (i32(canvas.stateAt(column, row - 1) == state) << ABOVE) |
    (i32(canvas.stateAt(column, row + 1) == state) << BELOW) |
    (i32(canvas.stateAt(column - 1, row) == state) << LEFT) |
    (i32(canvas.stateAt(column + 1, row) == state) << RIGHT)
  );
}

export function selectHole(column: i32, row: i32, parity: i32): void {
  hole.column = column;
  hole.row = row;
  hole.parity = parity;
  hole.sides = sidesIn(GOOD, column, row);
  // Matching a concealed neighbour would only confirm the guess that made it, but with no reference there is nothing
  // else.
  if (!hole.sides && !canvas.forward && !canvas.hasFirstField) hole.sides = sidesIn(CONCEALED, column, row);
}
