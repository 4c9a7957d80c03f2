export interface Rational {
  numerator: number;
  denominator: number;
}

export type ChromaFormat = '420' | '422' | '444';
export type FieldOrder = 'progressive' | 'tff' | 'bff';

/** The shape of baseband video. */
export interface FrameFormat {
  width: number;
  height: number;
  chroma: ChromaFormat;
  bitDepth: 8 | 10;
  frameRate: Rational;
  fieldOrder: FieldOrder;
  sampleAspect: Rational;
}

/**
 * Baseband frames in display order. A frame is its Y, Cb and Cr planes end to end with no padding, as in Y4M; 10-bit
 * samples are little-endian words. A frame's bytes are valid only until the next frame is asked for.
 */
export interface FrameSource {
  /** What messages call the source. */
  name: string;
  format: FrameFormat;
  /** Absent for a pipe. */
  frameCount?: number;
  frames: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

/** The size of each chroma plane, in samples. */
export function chromaSize(format: Pick<FrameFormat, 'width' | 'height' | 'chroma'>): {
  width: number;
  height: number;
} {
  return {
    width: format.chroma === '444' ? format.width : (format.width + 1) >> 1,
    height: format.chroma === '420' ? (format.height + 1) >> 1 : format.height,
  };
}

export function frameBytes(format: Pick<FrameFormat, 'width' | 'height' | 'chroma' | 'bitDepth'>): number {
  const chroma = chromaSize(format);
  return (format.width * format.height + 2 * chroma.width * chroma.height) * (format.bitDepth === 8 ? 1 : 2);
}

export const greatestCommonDivisor = (a: number, b: number): number => (b ? greatestCommonDivisor(b, a % b) : a);

/** The fraction in its lowest terms. */
export function rational(numerator: number, denominator: number): Rational {
  const divisor = greatestCommonDivisor(numerator, denominator) || 1;
  return { numerator: numerator / divisor, denominator: denominator / divisor };
}

/** For reading a source's frames one by one, outside a loop. */
export function frameIterator({
  frames,
}: Pick<FrameSource, 'frames'>): AsyncIterator<Uint8Array> | Iterator<Uint8Array> {
  return Symbol.asyncIterator in frames ? frames[Symbol.asyncIterator]() : frames[Symbol.iterator]();
}

/** A source that may repeat a frame in place of pictures that its coder skipped. */
export interface GappedSource extends FrameSource {
  /** The numbers of the frames that are not such repeats, in order, from 0. Absent where none is. */
  codedFrames?: readonly number[];
}
