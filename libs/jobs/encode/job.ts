import { examine } from '#pipeline/encode';
import type { JobKind } from '#pipeline/job';
import type { CodedSummary } from '#pipeline/join';
import { isH261Path, programmeKind } from '#pipeline/sink';
import { withSource } from '#pipeline/source';
import { UsageError } from '#support';
import { encodeH261Job } from './h261.js';
import { encodeMpegVideo } from './mpeg-video.js';
import type { EncodeSpec } from './options.js';
import { rawFormatOf } from './raw-format.js';
import type { EncodeReport } from './report.js';
import { encodeSegment, type EncodeSegment, type EncodeShared, splitFrames } from './segments.js';
import { encodeSoundAlone } from './sound.js';

const isSoundOnly = ({ output }: EncodeSpec): boolean => /\.mp2$/i.test(output);

/** Old decisions chain each frame to the one before, so only a file without them is split into segments. */
export const job: JobKind<EncodeSpec, EncodeShared, EncodeSegment, CodedSummary, EncodeReport> = {
  async plan(spec) {
    if (isSoundOnly(spec) || isH261Path(spec.output)) return { spec, shared: { spec }, segments: [] };
    const kind = programmeKind(spec.output);
    if (spec.audio && kind !== 'ts' && kind !== 'ps') {
      throw new UsageError(`${spec.output}: holds video alone; for --audio, write .ts or .mpg`);
    }
    if (spec.audio === '-' && spec.input === '-')
      throw new UsageError('the pictures and the sound cannot both come from standard input');
    const shared = { spec, raw: rawFormatOf(spec) };
    return withSource(spec.input, { raw: shared.raw }, async (source) => {
      if (spec.side || source.content !== 'baseband' || source.isPipe) return { spec, shared, segments: [] };
      const pictures = await source.pictures({ keepDepth: true });
      const { frameCount = 0 } = pictures;
      const { settings, notes } = await examine(pictures, spec);
      const segments = notes ? [] : splitFrames(frameCount, settings);
      return { spec, shared: segments.length ? { ...shared, settings, frameCount } : shared, segments };
    });
  },

  runSegment: encodeSegment,

  async join({ spec, shared }, outputs, context) {
    if (isSoundOnly(spec)) return encodeSoundAlone(spec, context);
    if (isH261Path(spec.output)) return encodeH261Job(spec, context);
    return encodeMpegVideo(spec, shared, outputs, context);
  },
};
