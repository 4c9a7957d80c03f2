// Places on a picture, in samples.

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

export const MACROBLOCK = 16;
