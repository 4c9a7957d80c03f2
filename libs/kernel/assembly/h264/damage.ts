// Describes the current picture to the shared concealment unit.
import { GOOD, LOST, NO_HINT, PROGRESSIVE, canvas } from '../common/concealment/canvas';
import { INTER, MISSING, columns, frame, macroblockAt, rows } from './picture';

/** The block whose vector stands for its macroblock. */
const CENTRAL_BLOCK = 5;

/** Fills in a cell for each macroblock. `reference` is the frame to conceal from, or 0. */
export function describeDamage(cells: usize, reference: usize): void {
  canvas.target = frame;
  canvas.cells = cells;
  canvas.columns = columns;
  canvas.rows = rows;
  canvas.frameLines = 16 * rows;
  canvas.fields = PROGRESSIVE;
  canvas.forward = reference;
  for (let address = 0; address < columns * rows; address++) {
    const macroblock = macroblockAt(address);
    const cell = canvas.cell(address, 0);
    const hasHint = macroblock.kind == INTER && load<usize>(macroblock.references) == reference;
    cell.state = macroblock.kind == MISSING ? LOST : GOOD;
    cell.forwardHint = hasHint ? load<i32>(macroblock.vectors + 4 * CENTRAL_BLOCK) : NO_HINT;
  }
}
