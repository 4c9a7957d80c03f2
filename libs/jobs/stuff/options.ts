import type { JobSpec } from '#pipeline/job';

/** Adds or strips an H.261 stream's stuffing, without decoding it. */
export interface StuffSpec extends JobSpec {
  type: 'stuff';
  input: string;
  /** The rate to stuff up to, in bits a second. Without it all stuffing is stripped. */
  bitrate?: number;
  /** What messages call the input, by path. */
  names?: Record<string, string>;
}
