import type { Picture } from '../workspace/picture.js';
import type { Workspace } from '../workspace/workspace.js';

export const OUTCOME_WORDS = 5;
/** The bit reader's padding. */
const READER_PADDING_BYTES = 256;

const allocated = new WeakMap<Workspace, { cells: number; outcome: number }>();

/** The addresses that work on a damaged picture needs. A workspace that meets no damage never has them. */
export function damageAreas({ workspace, startOffset, endOffset }: Picture): {
  cells: number;
  outcome: number;
  scratch: number;
} {
  const { kernel, exports, columns, rows } = workspace;
  const areas = allocated.get(workspace) ?? {
    cells: kernel.allocate(columns * rows * exports.cellBytes()),
    outcome: kernel.allocate(4 * (OUTCOME_WORDS + columns * rows)),
  };
  allocated.set(workspace, areas);
  return { ...areas, scratch: workspace.scratch.reserve(endOffset - startOffset + READER_PADDING_BYTES) };
}
