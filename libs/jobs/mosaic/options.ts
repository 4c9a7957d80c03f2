import type { JobSpec } from '#pipeline/job';

/** Joins four QCIF H.261 streams into one of CIF, without decoding them. */
export interface MosaicSpec extends JobSpec {
  type: 'mosaic';
  /** Top left, top right, bottom left, bottom right. */
  inputs: string[];
  /** Stuffs the output up to this many bits a second. */
  bitrate?: number;
  /** What messages call the inputs, by path. */
  names?: Record<string, string>;
}
