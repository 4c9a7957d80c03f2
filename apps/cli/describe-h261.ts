import type { H261Figures } from '#jobs';
import { formatBitRate } from '#support';

export function describeH261({
  codedPictures,
  size,
  seconds,
  bitRate,
  stuffingBits,
  sizeBytes,
}: H261Figures): string[] {
  const stuffing = `${((100 * stuffingBits) / (8 * sizeBytes)).toFixed(1)}% stuffing`;
  return [
    `${codedPictures} ${size.toUpperCase()} pictures, ${seconds.toFixed(2)} s at ${formatBitRate(bitRate)}, ${stuffing}`,
  ];
}
