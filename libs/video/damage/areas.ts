import { READER_PADDING_BYTES } from '#kernel';
import type { Picture } from '../workspace/picture.js';

export const OUTCOME_WORDS = 5;

/** The addresses that work on a damaged picture needs. A workspace that meets no damage never allocates them. */
export function damageAreas(picture: Picture): Record<'cells' | 'outcome' | 'scratch', number> {
  const { exports, columns, rows, damage, scratch } = picture.workspace;
  return {
    cells: damage.cells.reserve(columns * rows * exports.cellBytes()),
    outcome: damage.outcome.reserve(4 * (OUTCOME_WORDS + columns * rows)),
    scratch: scratch.reserve(picture.endOffset - picture.startOffset + READER_PADDING_BYTES),
  };
}
