import {
  bitRate,
  choice,
  chroma,
  COMMON,
  defineOptions,
  effort,
  MPEG_FORMATS,
  mpegOutput,
  option,
  path,
  type SpecOf,
  toggle,
  VIDEO_INPUT,
  wholeNumber,
} from '../options/index.js';
import { PRESET_NAMES } from './presets.js';

const MAX_GOP_FRAMES = 300;

export const transcodeOptions = defineOptions({
  type: 'transcode',
  summary: 'change the bit rate, reusing the coding decisions',
  formats: MPEG_FORMATS,
  fields: {
    input: option(path, 'an MPEG-1 or MPEG-2 stream, or MXF or MOV that holds one', VIDEO_INPUT),
    output: mpegOutput,
    bitrate: option(bitRate, "the video's rate, such as 3M; with --vbr, its average (default: the preset's)"),
    vbr: option(toggle, 'a variable rate, which meets the average under a cap'),
    cbr: option(toggle, "a constant rate, where the preset's is variable"),
    maxBitrate: option(bitRate, 'the cap of a variable rate (default: twice the average, or the most that is allowed)'),
    quantiser: option(choice('name', ['map', 'mse', 'tm5']), 'how levels are requantised (default: map)'),
    effort: option(effort, 'time against quality (default: normal)'),
    preset: option(choice('name', PRESET_NAMES), 'the size, rate and GOP of a distribution system'),
    gop: option(wholeNumber(1, MAX_GOP_FRAMES), "the longest GOP (default: the source's own)", {
      placeholder: 'frames',
      alias: 'gopLength',
    }),
    chroma: option(chroma, '422 keeps the chroma and VBI lines of a 4:2:2 source (default: 420)'),
    muxRate: option(bitRate, "a transport stream's constant rate (default: just enough)"),
    audioBitrate: option(bitRate, 'the rate for PCM sound, which becomes Layer II'),
    ...COMMON,
  },
  faultOf({ vbr, cbr, preset, chroma }) {
    if (vbr && cbr) return '--cbr cannot go with --vbr';
    return preset && chroma === '422' ? `the ${preset} preset is 4:2:0, so it cannot go with --chroma 422` : undefined;
  },
});

export type TranscodeSpec = SpecOf<typeof transcodeOptions>;
