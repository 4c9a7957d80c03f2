import {
  COMMON,
  defineOptions,
  MPEG_FORMATS,
  mpegOutput,
  option,
  path,
  soft,
  type SpecOf,
  VIDEO_INPUT,
} from '../options/index.js';

export const repairOptions = defineOptions({
  type: 'repair',
  summary: 'conceal the damage in an MPEG stream and list it by timecode; everything else is cloned',
  formats: MPEG_FORMATS,
  fields: { input: option(path, 'the damaged stream', VIDEO_INPUT), output: mpegOutput, soft, ...COMMON },
});

export type RepairSpec = SpecOf<typeof repairOptions>;
