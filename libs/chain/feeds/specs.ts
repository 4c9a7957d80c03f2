import type { H261Size, H261Summary } from '#feeds';
import type { JobSpec, Report } from '../runner/job.js';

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

/** Adds or strips an H.261 stream's stuffing, without decoding it. */
export interface StuffSpec extends JobSpec {
  type: 'stuff';
  input: string;
  /** The rate to stuff up to, in bits a second. Without it all stuffing is stripped. */
  bitrate?: number;
  /** What messages call the input, by path. */
  names?: Record<string, string>;
}

/** Changes the frame rate by true-motion interpolation. */
export interface RetimeSpec extends JobSpec {
  type: 'retime';
  input: string;
  program?: number;
  /** Frames a second: `50`, `29.97`, `8.33` or `30000/1001`. */
  rate: string | number;
  /** Bits a second, for a coded output. */
  bitrate?: number;
  /** For an H.261 output. */
  size?: H261Size;
  /** What messages call the input, by path. */
  names?: Record<string, string>;
}

export type H261Figures = Omit<H261Summary, 'warnings'>;

export interface H261Report extends Report, H261Figures {}

export interface RetimeReport extends Report {
  sourceRate: number;
  rate: number;
  sourceFrames: number;
  frames: number;
  /** How many of the frames were made by interpolation; the rest are the source's own. */
  interpolated: number;
  /** The source frames that were found to begin a scene, among those interpolated towards. */
  sceneCuts: number[];
  h261?: H261Figures;
}
