import {
  COMMON,
  defineOptions,
  MPEG_FORMATS,
  mpegOutput,
  option,
  path,
  type SpecOf,
  startTimecode,
  timecodeOrFrame,
  VIDEO_INPUT,
  wholeNumber,
} from '../options/index.js';
import { IMAGE_ASSET, PLACEMENT, placementFault } from '../options/placement.js';

const MAX_FADE_FRAMES = 10_000;

export const logoOptions = defineOptions({
  type: 'logo',
  summary: 'key a logo into MPEG video, and leave the other macroblocks as they are',
  formats: MPEG_FORMATS,
  fields: {
    input: option(path, 'MPEG-1 or MPEG-2 video, in any container', VIDEO_INPUT),
    output: mpegOutput,
    image: option(path, 'a PNG or SVG image', { required: true, asset: IMAGE_ASSET }),
    ...PLACEMENT,
    from: option(timecodeOrFrame, 'the first frame with the logo: a timecode, or a number counted from 0'),
    to: option(timecodeOrFrame, 'the first frame without the logo'),
    fade: option(wholeNumber(0, MAX_FADE_FRAMES), 'fade in and out over this many frames', { placeholder: 'frames' }),
    startTimecode,
    ...COMMON,
  },
  faultOf: placementFault,
});

export type LogoSpec = SpecOf<typeof logoOptions>;
