import { resolve } from 'node:path';
import { ForeignMediaError, isContainerKind, sniff } from '#container';
import type { JobKind } from '#pipeline/job';
import { checkOutputPath, UsageError } from '#support';
import { decodeMpegVideo } from './mpeg-video.js';
import type { DecodeSpec } from './options.js';
import type { DecodeReport } from './report.js';

const isSoundOnly = ({ output }: DecodeSpec): boolean => /\.wav$/i.test(output);

function checkOutputs(spec: DecodeSpec): void {
  const { output, side, audio, audioSide } = spec;
  if (output !== '-' && !/\.(y4m|v210|wav)$/i.test(output) && /\.\w+$/.test(output)) {
    throw new UsageError(`${output}: baseband is written to .y4m, .v210, .wav, or - for Y4M on standard output`);
  }
  if (isSoundOnly(spec) && (audio || spec.width))
    throw new UsageError(`${output}: holds sound alone, so --audio and --width do not apply`);
  const paths = [output, side, audio, audioSide].filter((path) => path !== undefined);
  const twice = paths.find((path, n) => paths.findIndex((other) => resolve(other) === resolve(path)) < n);
  if (twice) throw new UsageError(`${twice}: is named for two outputs`);
  for (const path of paths) checkOutputPath(path, spec);
}

/** Decoding runs in sequence: baseband is too large to pass between segments. */
export const job: JobKind<DecodeSpec, undefined, never, never, DecodeReport> = {
  plan(spec) {
    checkOutputs(spec);
    return Promise.resolve({ spec, shared: undefined, segments: [] });
  },

  async join({ spec }, _outputs, context) {
    if (isSoundOnly(spec)) return (await import('./sound.js')).decodeSoundJob(spec, context);
    const kind = sniff(spec.input);
    const isFeed = spec.soft || spec.deblock || kind === 'h264';
    const needsMpeg = spec.side || spec.audio || spec.width;
    if ((isFeed || kind === 'h261') && needsMpeg) {
      throw new UsageError(
        `${spec.input}: --side, --audio and --width need MPEG-1 or MPEG-2 input, without --soft or --deblock`,
      );
    }
    if (kind === 'h261' && !spec.soft) return (await import('./h261.js')).decodeH261(spec, context);
    try {
      if (!isFeed) return await decodeMpegVideo(spec, context);
    } catch (error) {
      if (!(error instanceof ForeignMediaError) || needsMpeg || !isContainerKind(kind)) throw error;
    }
    return (await import('./feed.js')).decodeFeed(spec, context);
  },
};
