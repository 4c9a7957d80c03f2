import { HeaderReader } from './header-reader.js';
import type { SequenceHeader } from './sequence.js';
import { isSliceCode, nextStartCode, START_CODE_BYTES, VideoSyntaxError } from './start-codes.js';

/** H.262 table 7-6. The non-linear scale's step doubles every eight codes. */
function scaleOfCode(code: number, nonLinear: boolean): number {
  return nonLinear ? ((8 + (code & 7)) << (code >> 3)) - 8 : 2 * code;
}

/**
 * The quantiser_scale that each slice of a coded frame's first picture starts with; none if its headers are damaged.
 */
export function firstSliceScales(data: Uint8Array, sequence: SequenceHeader): number[] {
  const scales: number[] = [];
  try {
    const { picture, slicesOffset } = new HeaderReader(sequence).read(data);
    for (
      let at = slicesOffset;
      at + START_CODE_BYTES < data.length && isSliceCode(data[at + 3]);
      at = nextStartCode(data, at + 3)
    ) {
      scales.push(scaleOfCode(data[at + START_CODE_BYTES] >> 3, picture.qScaleType));
    }
  } catch (error) {
    if (!(error instanceof VideoSyntaxError)) throw error;
  }
  return scales;
}
