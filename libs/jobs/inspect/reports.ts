import type { BufferSummary, Fault, TransportSummary } from '#container';

export interface ComparedPicture {
  /** Counted from 0, in display order. */
  frame: number;
  type: 'I' | 'P' | 'B';
  /** The share of its macroblocks, from 0 to 1, whose decoded samples are all the source's. */
  identical: number;
  /** Of the luma, in decibels; null where it is the source's exactly. */
  psnr: number | null;
}

/** `identical` and `psnr` are over all the pictures; the PSNR is that of their mean squared error. */
export interface Comparison extends Pick<ComparedPicture, 'identical' | 'psnr'> {
  pictures: ComparedPicture[];
}

/** Plain JSON. */
export interface VerifyReport {
  /** Whether no fault was found. A difference from the source is not a fault. */
  ok: boolean;
  frames: number;
  faults: Fault[];
  warnings: string[];
  /** Absent where the video states no rate to be judged by. */
  buffer?: BufferSummary;
  /** For a transport stream. */
  transport?: TransportSummary;
  /** With `against`. */
  comparison?: Comparison;
}
