import { sniff } from '#container';
import type { JobKind } from '../runner/job.js';
import { decodeMpegVideo } from './mpeg-video.js';
import type { DecodeReport, DecodeSpec } from './spec.js';

/** Decoding runs in sequence: baseband is too large to pass between segments. */
export const job: JobKind<DecodeSpec, undefined, never, never, DecodeReport> = {
  plan: (spec) => Promise.resolve({ spec, shared: undefined, segments: [] }),

  async join({ spec }, _outputs, context) {
    if (sniff(spec.input) === 'h261') return (await import('../feeds/decode-h261.js')).decodeH261(spec, context);
    return decodeMpegVideo(spec, context);
  },
};
