// The few fixed fields of MPEG video's headers that cutting and timing need, read in place: H.262 6.2.2 and 6.2.3.
import { TICKS_PER_SECOND } from '#support';
import {
  readSequenceHeader,
  sampleAspectOf,
  SEQUENCE_DISPLAY_EXTENSION,
  SEQUENCE_EXTENSION,
  START_CODE_BYTES,
  VideoSyntaxError,
} from '#video';
import type { VideoFormat } from '../model/media.js';

export const TOP_FIELD = 1;
export const FRAME_PICTURE = 3;

const MATRIX_BYTES = 64;
const LAST_FRAME_RATE_CODE = 8;

/** Up to 24 bits, starting `bit` bits after the start code at `at`. */
export function bitsAt(bytes: Uint8Array, at: number, bit: number, count: number): number {
  const from = at + START_CODE_BYTES + (bit >> 3);
  const word = (bytes[from] << 24) | (bytes[from + 1] << 16) | (bytes[from + 2] << 8) | bytes[from + 3];
  return (word << (bit & 7)) >>> (32 - count);
}

/** The size of the sequence header at `at`; 0 if its fixed fields are impossible. */
export function sequenceHeaderBytes(bytes: Uint8Array, at: number): number {
  const hasMarker = bitsAt(bytes, at, 50, 1) === 1;
  const rateCode = bitsAt(bytes, at, 28, 4);
  const hasSize = bitsAt(bytes, at, 0, 12) > 0 && bitsAt(bytes, at, 12, 12) > 0;
  if (!hasMarker || !hasSize || rateCode === 0 || rateCode > LAST_FRAME_RATE_CODE) return 0;
  const intraBytes = bitsAt(bytes, at, 62, 1) * MATRIX_BYTES;
  return 12 + intraBytes + bitsAt(bytes, at + intraBytes, 63, 1) * MATRIX_BYTES;
}

/** The size of the extension at `at` if it is one that belongs to a sequence header; otherwise 0. */
export function sequenceExtensionBytes(bytes: Uint8Array, at: number): number {
  const id = bitsAt(bytes, at, 0, 4);
  if (id === SEQUENCE_DISPLAY_EXTENSION) return bitsAt(bytes, at, 7, 1) ? 12 : 9;
  return id === SEQUENCE_EXTENSION ? 10 : 0;
}

/** Which of the four matrices a quant matrix extension sets, as bits. Loading a luma matrix sets its chroma one too. */
export function matricesLoaded(bytes: Uint8Array, at: number): number {
  let loaded = 0;
  let bit = 4;
  for (const sets of [0b0101, 0b1010, 0b0100, 0b1000]) {
    if (!bitsAt(bytes, at, bit++, 1)) continue;
    loaded |= sets;
    bit += 8 * MATRIX_BYTES;
  }
  return loaded;
}

/** Reads a sequence header with its extensions; or says why its video cannot be used. */
export function readVideoFormat(header: Uint8Array): VideoFormat | string {
  try {
    const sequence = readSequenceHeader(header);
    const { width, height, chroma, frameRate, aspectRatioInformation, bitRate, vbvBufferBits } = sequence;
    const { mpeg1, progressiveSequence, lowDelay, profileAndLevel } = sequence;
    return {
      mpeg: mpeg1 ? 1 : 2,
      width,
      height,
      chroma,
      frameRate,
      aspectRatioInformation,
      sampleAspect: sampleAspectOf(sequence),
      bitRate,
      vbvBufferBits,
      progressiveSequence,
      lowDelay,
      profileAndLevel,
    };
  } catch (error) {
    if (error instanceof VideoSyntaxError) return error.message;
    throw error;
  }
}

/** Not always whole. */
export function fieldTicks({ frameRate }: Pick<VideoFormat, 'frameRate'>): number {
  return (TICKS_PER_SECOND * frameRate.denominator) / (2 * frameRate.numerator);
}
