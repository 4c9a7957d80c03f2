import type { H261Size } from '#h261';
import type { JobSpec } from '#pipeline/job';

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
