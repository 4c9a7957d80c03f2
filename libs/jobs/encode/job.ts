import { formatNamed, listExtensions, PROGRAMME_FORMATS, programmeFormat, trackCapacity } from '#container';
import { examine } from '#pipeline/encode';
import type { JobKind } from '#pipeline/job';
import type { CodedSummary } from '#pipeline/join';

import { withSource } from '#pipeline/source';
import { UsageError } from '#support';
import { encodeH261Job } from './h261.js';
import { encodeMpegVideo } from './mpeg-video.js';
import type { EncodeSpec } from './options.js';
import { rawFormatOf } from './raw-format.js';
import type { EncodeReport } from './report.js';
import { encodeSegment, type EncodeSegment, type EncodeShared, splitFrames } from './segments.js';
import { encodeSoundAlone } from './sound.js';

/** The coder for an output that holds no MPEG video. These run in sequence. */
function otherCoder({ output }: EncodeSpec): typeof encodeSoundAlone | undefined {
  const format = formatNamed(output);
  if (format?.video === 'h261') return encodeH261Job;
  return format?.sound === 'layer2' ? encodeSoundAlone : undefined;
}

function checkMpegOutput({ input, output, audio }: EncodeSpec): void {
  const format = programmeFormat(output);
  const withSound = PROGRAMME_FORMATS.filter((each) => trackCapacity(each, 'layer2'));
  if (audio && !withSound.includes(format)) {
    throw new UsageError(`${output}: holds video alone; for --audio, write ${listExtensions(withSound)}`);
  }
  if (audio === '-' && input === '-') {
    throw new UsageError('the pictures and the sound cannot both come from standard input');
  }
}

/** Old decisions chain each frame to the one before, so only a file without them is split into segments. */
export const job: JobKind<EncodeSpec, EncodeShared, EncodeSegment, CodedSummary, EncodeReport> = {
  async plan(spec) {
    if (otherCoder(spec)) return { spec, shared: { spec }, segments: [] };
    checkMpegOutput(spec);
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

  join: ({ spec, shared }, outputs, context) =>
    otherCoder(spec)?.(spec, context) ?? encodeMpegVideo(spec, shared, outputs, context),
};
