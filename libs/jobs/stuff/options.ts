import {
  bitRate,
  COMMON,
  defineOptions,
  h261Output,
  option,
  path,
  type SpecOf,
  toggle,
  VIDEO_INPUT,
} from '../options/index.js';

export const stuffOptions = defineOptions({
  type: 'stuff',
  summary: "add or strip an H.261 stream's stuffing, without decoding its pictures",
  formats: ['h261'],
  fields: {
    input: option(path, 'an H.261 stream', VIDEO_INPUT),
    output: h261Output,
    bitrate: option(bitRate, 'stuff up to this rate, such as 128k'),
    strip: option(toggle, 'remove all stuffing, in place of --bitrate'),
    ...COMMON,
  },
  faultOf: ({ bitrate, strip }) => (bitrate && strip ? '--strip cannot go with --bitrate' : undefined),
});

export type StuffSpec = SpecOf<typeof stuffOptions>;
