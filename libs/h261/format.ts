import { type H261Exports, Kernel, kernelModule } from '#kernel';
import type { FrameFormat, Rational } from '#support';

export type H261Size = 'qcif' | 'cif';

/**
 * Each size's samples, the numbers of its groups of blocks, and the most bits that a picture may take (5.2), stuffing
 * included.
 */
export const H261_SIZES = {
  qcif: { width: 176, height: 144, groups: [1, 3, 5], maxPictureBits: 64 * 1024 },
  cif: { width: 352, height: 288, groups: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], maxPictureBits: 256 * 1024 },
} as const;

/** Pictures are taken at ticks of this clock; TR counts them, modulo 32. */
export const TICKS_PER_SECOND = 30000 / 1001;
export const TR_MODULUS = 32;
export const PICTURE_START = { code: 0x10, bits: 20 };
export const GROUP_START = { code: 1, bits: 16 };
export const STUFFING = { code: 0b000_0000_1111, bits: 11 };
/** PSC, TR, PTYPE and PEI. */
export const PICTURE_HEADER_BITS = 32;

// The bits of PTYPE.
export const FREEZE_RELEASE = 8;
export const CIF_FLAG = 4;
/** Still-image mode off, and the spare bit. */
export const PLAIN_PICTURE_TYPE = 3;

export function h261Format(size: H261Size, frameRate: Rational): FrameFormat {
  const { width, height } = H261_SIZES[size];
  const sampleAspect = { numerator: 12, denominator: 11 };
  return { width, height, chroma: '420', bitDepth: 8, frameRate, fieldOrder: 'progressive', sampleAspect };
}

export function h261Kernel(size: H261Size): Kernel<H261Exports> {
  const kernel = new Kernel<H261Exports>(kernelModule('h261'));
  kernel.exports.configure(size === 'cif');
  return kernel;
}
