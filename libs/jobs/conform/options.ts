import {
  bitRate,
  byName,
  COMMON,
  defineOptions,
  frameRate,
  MPEG_FORMATS,
  mpegOutput,
  option,
  path,
  pathsByName,
  type SpecOf,
  text,
  timecode,
  toggle,
} from '../options/index.js';
import { IMAGE_ASSET, PLACEMENT, placementFault } from '../options/placement.js';

export const conformOptions = defineOptions({
  type: 'conform',
  summary: 'make the programme that an edit decision list describes, recoding only what the edit touches',
  formats: MPEG_FORMATS,
  fields: {
    edl: option(path, 'a CMX 3600 list or an OpenTimelineIO timeline', {
      required: true,
      argument: '<edl>',
      asset: { field: 'edlId', kinds: [] },
    }),
    output: mpegOutput,
    reels: option(pathsByName(), 'the source of each reel or clip, by its name', {
      alias: 'reel',
      flagIsAlias: true,
      asset: { field: 'reels', kinds: ['video', 'audio', 'image'] },
    }),
    media: option(path, 'a folder to search, with its subfolders, for the other sources', { placeholder: 'folder' }),
    starts: option(byName('HH:MM:SS:FF', timecode.written), "a reel's or clip's first timecode, in place of its own", {
      alias: 'start',
      flagIsAlias: true,
    }),
    rate: option(frameRate, "the list's frames a second (default: the sources')"),
    like: option(text('name'), 'the reel whose format to take (default: the MPEG reel on screen longest)'),
    bitrate: option(bitRate, 'a constant video rate, such as 3M'),
    trueMotion: option(toggle, 'interpolate slow motion and changes of frame rate, rather than repeat or drop frames'),
    image: option(path, 'a logo for every frame: PNG or SVG', { asset: IMAGE_ASSET }),
    ...PLACEMENT,
    ...COMMON,
  },
  faultOf(options) {
    const { image, at, corner, opacity, height, pixels, matrix } = options;
    const isPlaced = (at ?? corner ?? opacity ?? height ?? pixels ?? matrix) !== undefined;
    return isPlaced && image === undefined ? 'the options that place a logo need an --image' : placementFault(options);
  },
});

export type ConformSpec = SpecOf<typeof conformOptions>;
/** What to conform, and from what. */
export type ConformOptions = Omit<ConformSpec, 'type' | 'output'>;
