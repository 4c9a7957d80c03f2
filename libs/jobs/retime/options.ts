import {
  bitRate,
  COMMON,
  converted,
  defineOptions,
  frameRateForms,
  h261Size,
  MPEG_FORMATS,
  option,
  path,
  type SpecOf,
  VIDEO_INPUT,
} from '../options/index.js';
import { parseRetimeRate } from './rate.js';

const anyFrameRate = converted(frameRateForms, 'a number of frames a second', 'rate', parseRetimeRate);

export const retimeOptions = defineOptions({
  type: 'retime',
  summary: 'change the frame rate by true-motion interpolation',
  formats: [...MPEG_FORMATS, 'y4m', 'h261'],
  fields: {
    input: option(path, 'any video, or - for a Y4M pipe', VIDEO_INPUT),
    output: option(path, 'the file to write: .y4m, .h261, .ts, .mpg, .m2v, or - for a Y4M pipe', { required: true }),
    rate: option(anyFrameRate, 'frames a second, such as 50, 29.97, 8.33 or 30000/1001', { required: true }),
    bitrate: option(bitRate, 'the rate of a coded output, such as 64k or 5M'),
    size: h261Size,
    ...COMMON,
  },
});

export type RetimeSpec = SpecOf<typeof retimeOptions>;
