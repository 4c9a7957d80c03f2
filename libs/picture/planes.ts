import { chromaSize, type FrameFormat } from '#support';

/** One plane of a frame laid out as in Y4M, in samples. */
export interface PackedPlane {
  offset: number;
  width: number;
  height: number;
}

export function packedPlanes(format: Pick<FrameFormat, 'width' | 'height' | 'chroma'>): PackedPlane[] {
  const { width, height } = format;
  const chroma = chromaSize(format);
  return [
    { offset: 0, width, height },
    ...[0, 1].map((n) => ({ offset: width * height + n * chroma.width * chroma.height, ...chroma })),
  ];
}

/** Fills an 8-bit frame with black. */
export function fillBlack(samples: Uint8Array, { width, height }: Pick<FrameFormat, 'width' | 'height'>): Uint8Array {
  return samples.fill(16, 0, width * height).fill(128, width * height);
}

export type Shape = Pick<FrameFormat, 'width' | 'height' | 'sampleAspect'>;

/** Width over height, as displayed. Samples of unknown shape are square. */
export function displayAspect({ width, height, sampleAspect }: Shape): number {
  return (width / height) * (sampleAspect.numerator / sampleAspect.denominator || 1);
}
