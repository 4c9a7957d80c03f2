import { bitRate, COMMON, defineOptions, h261Output, option, paths, type SpecOf } from '../options/index.js';

export const mosaicOptions = defineOptions({
  type: 'mosaic',
  summary: 'join four QCIF H.261 streams into one CIF stream, with no sample changed',
  formats: ['h261'],
  fields: {
    inputs: option(paths(4), 'the streams for the top left, top right, bottom left and bottom right', {
      required: true,
      argument: '<top-left> <top-right> <bottom-left> <bottom-right>',
      asset: { field: 'assetIds', kinds: ['video'] },
    }),
    output: h261Output,
    bitrate: option(bitRate, 'stuff the output up to this rate, such as 256k'),
    ...COMMON,
  },
});

export type MosaicSpec = SpecOf<typeof mosaicOptions>;
