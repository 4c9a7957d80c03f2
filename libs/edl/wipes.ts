/** The shapes that are rendered. */
export type WipeShape =
  | 'leftToRight'
  | 'topToBottom'
  | 'topLeft'
  | 'topRight'
  | 'bottomRight'
  | 'bottomLeft'
  | 'barnVertical'
  | 'barnHorizontal'
  | 'diagonalTopLeft'
  | 'diagonalTopRight'
  | 'box'
  | 'diamond'
  | 'circle';

/** SMPTE 258M's numbers. */
const SHAPES: Record<number, WipeShape> = {
  1: 'leftToRight',
  2: 'topToBottom',
  3: 'topLeft',
  4: 'topRight',
  5: 'bottomRight',
  6: 'bottomLeft',
  21: 'barnVertical',
  22: 'barnHorizontal',
  41: 'diagonalTopLeft',
  42: 'diagonalTopRight',
  101: 'box',
  102: 'diamond',
  119: 'circle',
};

/** The shape of a wipe code; undefined for one that is not rendered. */
export function wipeShape(code: number): WipeShape | undefined {
  return SHAPES[code];
}
