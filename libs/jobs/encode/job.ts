import { statSync } from 'node:fs';
import { isV210Path, sniff } from '#container';
import { examine } from '#pipeline/encode';
import type { JobKind } from '#pipeline/job';
import type { CodedSummary } from '#pipeline/join';
import { programmeKind } from '#pipeline/sink';
import { openInput, rawFormatOf } from '#pipeline/source';
import { UsageError } from '#support';
import { encodeMpegVideo } from './mpeg-video.js';
import type { EncodeSpec } from './options.js';
import type { EncodeReport } from './report.js';
import { encodeSegment, type EncodeSegment, type EncodeShared, splitFrames } from './segments.js';

const isSoundOnly = ({ output }: EncodeSpec): boolean => /\.mp2$/i.test(output);
const isH261 = ({ output }: EncodeSpec): boolean => /\.(h261|261|p64)$/i.test(output);

function isSeekableBaseband(path: string): boolean {
  return (
    path !== '-' &&
    Boolean(statSync(path, { throwIfNoEntry: false })?.isFile()) &&
    (isV210Path(path) || sniff(path) === 'y4m')
  );
}

/** Old decisions chain each frame to the one before, so only a file without them is split into segments. */
export const job: JobKind<EncodeSpec, EncodeShared, EncodeSegment, CodedSummary, EncodeReport> = {
  async plan(spec) {
    if (isSoundOnly(spec) || isH261(spec)) return { spec, shared: { spec }, segments: [] };
    const kind = programmeKind(spec.output);
    if (spec.audio && kind !== 'ts' && kind !== 'ps') {
      throw new UsageError(`${spec.output}: holds video alone; for --audio, write .ts or .mpg`);
    }
    if (spec.audio === '-' && spec.input === '-')
      throw new UsageError('the pictures and the sound cannot both come from standard input');
    const raw = rawFormatOf(spec);
    if (spec.side || !isSeekableBaseband(spec.input)) return { spec, shared: { spec, raw }, segments: [] };
    const input = await openInput(spec, raw);
    try {
      const { frameCount = 0 } = input;
      const { settings, notes } = await examine(input, spec);
      const segments = notes ? [] : splitFrames(frameCount, settings);
      return { spec, shared: { spec, raw, ...(segments.length && { settings, frameCount }) }, segments };
    } finally {
      input.close();
    }
  },

  runSegment: encodeSegment,

  async join({ spec, shared }, outputs, context) {
    if (isSoundOnly(spec)) return (await import('./sound.js')).encodeSoundJob(spec, context);
    if (isH261(spec)) return (await import('./h261.js')).encodeH261Job(spec, context);
    return encodeMpegVideo(spec, shared, outputs, context);
  },
};
