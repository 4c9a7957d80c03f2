import {
  choice,
  COMMON,
  defineOptions,
  MEDIA_INPUT,
  option,
  path,
  soft,
  type SpecOf,
  toggle,
  wholeNumber,
} from '../options/index.js';

const MAX_TRACKS = 256;

const studioWidth = { ...choice('n', [720]), takes: "720, the studio's raster" };

export const decodeOptions = defineOptions({
  type: 'decode',
  summary: 'decode to baseband that carries the coding decisions (the MOLE)',
  formats: ['y4m', 'wav'],
  fields: {
    input: option(path, 'the stream to decode', MEDIA_INPUT),
    output: option(path, '.y4m, .v210, .wav, or - for Y4M on standard output', { required: true }),
    plain: option(toggle, "8-bit samples in the stream's own chroma format, with no MOLE"),
    soft,
    deblock: option(toggle, 'smooth the block edges of MPEG pictures'),
    sdi: option(toggle, 'hold the samples from 4 to 1019, reversibly, as SDI needs and .v210 always does'),
    side: option(path, 'also write the decisions to a side file, for paths that lose the low bits'),
    width: option(studioWidth, "bring a narrower picture to the studio's raster, reversibly"),
    audio: option(path, "also write the programme's sound to this WAV"),
    audioBits: option(choice('n', [16, 24]), "the WAV's depth: 24 (default), or 16 for paths that carry no more"),
    audioTrack: option(wholeNumber(1, MAX_TRACKS), 'which sound track, from 1'),
    audioSide: option(path, "also write the sound's decisions to this side file; for sound alone, --side does too"),
    ...COMMON,
  },
});

export type DecodeSpec = SpecOf<typeof decodeOptions>;
