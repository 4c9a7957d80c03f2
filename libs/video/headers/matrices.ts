import { FieldReader, FieldWriter } from './bits.js';
import { EXTENSION_START, QUANT_MATRIX_EXTENSION, START_CODE_BYTES, VideoSyntaxError } from './start-codes.js';

/** 64 weights in zigzag order, as they are sent. */
export type Matrix = readonly number[];

/** Intra, non-intra, chroma intra and chroma non-intra. */
export type Matrices = readonly [Matrix, Matrix, Matrix, Matrix];

/** H.262 6.3.11. */
// prettier-ignore
export const DEFAULT_INTRA_MATRIX: Matrix = [
  8, 16, 16, 19, 16, 19, 22, 22, 22, 22, 22, 22, 26, 24, 26, 27,
  27, 27, 26, 26, 26, 26, 27, 27, 27, 29, 29, 29, 34, 34, 34, 29,
  29, 29, 27, 27, 29, 29, 32, 32, 34, 34, 37, 38, 37, 35, 35, 34,
  35, 38, 38, 40, 40, 40, 48, 48, 46, 46, 56, 56, 58, 69, 69, 83,
];
export const DEFAULT_NON_INTRA_MATRIX: Matrix = new Array<number>(64).fill(16);

export function matricesOf(
  intra: Matrix = DEFAULT_INTRA_MATRIX,
  nonIntra: Matrix = DEFAULT_NON_INTRA_MATRIX,
): Matrices {
  return [intra, nonIntra, intra, nonIntra];
}

function sameMatrix(a: Matrix, b: Matrix): boolean {
  return a === b || a.every((weight, n) => weight === b[n]);
}

export function sameMatrices(a: Matrices, b: Matrices): boolean {
  return a.every((matrix, n) => sameMatrix(matrix, b[n]));
}

/** Reads a load flag, and the matrix if it is set. */
export function readMatrix(reader: FieldReader): Matrix | undefined {
  if (!reader.flag()) return undefined;
  const matrix = Array.from({ length: 64 }, () => reader.read(8));
  if (matrix.includes(0)) throw new VideoSyntaxError('a quantiser matrix holds a zero');
  return matrix;
}

/** Writes a load flag, and the matrix unless it equals the one that is implied. */
export function writeMatrix(writer: FieldWriter, matrix: Matrix, implied?: Matrix): void {
  const loaded = !implied || !sameMatrix(matrix, implied);
  writer.flags(loaded);
  if (loaded) for (const weight of matrix) writer.write(weight, 8);
}

/** The matrices in force after a quant_matrix_extension. Loading a luma matrix sets its chroma matrix too. */
export function readMatrixExtension(unit: Uint8Array, before: Matrices): Matrices {
  const reader = new FieldReader(unit, START_CODE_BYTES);
  reader.read(4);
  const [intra, nonIntra, chromaIntra, chromaNonIntra] = [0, 1, 2, 3].map(() => readMatrix(reader));
  return [
    intra ?? before[0],
    nonIntra ?? before[1],
    chromaIntra ?? intra ?? before[2],
    chromaNonIntra ?? nonIntra ?? before[3],
  ];
}

/** A quant_matrix_extension that puts these matrices in force, whatever was before. */
export function writeMatrixExtension(matrices: Matrices): Uint8Array {
  const writer = new FieldWriter().startCode(EXTENSION_START).write(QUANT_MATRIX_EXTENSION, 4);
  matrices.forEach((matrix, n) => writeMatrix(writer, matrix, n < 2 ? undefined : matrices[n - 2]));
  return writer.finish();
}
