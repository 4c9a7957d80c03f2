import {
  bitRate,
  choice,
  chroma,
  COMMON,
  defineOptions,
  effort,
  h261Size,
  MEDIA_INPUT,
  MPEG_FORMATS,
  option,
  path,
  type SpecOf,
  text,
  toggle,
  wholeNumber,
} from '../options/index.js';

const MAX_GOP_FRAMES = 600;
const MAX_B_FRAMES = 7;
/** v210 is known only by its extension, which an asset's file does not have. */
const V210 = { local: true } as const;

export const encodeOptions = defineOptions({
  type: 'encode',
  summary: 'encode baseband, as the same bytes wherever its MOLE has survived',
  formats: [...MPEG_FORMATS, 'mp2', 'h261'],
  fields: {
    input: option(path, '.y4m, .v210, .wav, anything that ffmpeg reads, or - for Y4M on standard input', MEDIA_INPUT),
    output: option(path, '.ts, .mpg, .m2v, .mp2 or .h261', { required: true }),
    bitrate: option(bitRate, "bits a second, such as 3M or 3000k (default: the MOLE's)"),
    vbr: option(toggle, 'a variable rate, of which --bitrate is the average'),
    maxBitrate: option(bitRate, "a variable rate's ceiling (default: twice the average)"),
    effort: option(effort, 'how hard to search where there is no MOLE'),
    chroma: option(chroma, "the chroma format (default: the MOLE's, or else the input's)"),
    gop: option(wholeNumber(1, MAX_GOP_FRAMES), 'from one I frame to the next, where there is no MOLE', {
      placeholder: 'frames',
    }),
    bFrames: option(wholeNumber(0, MAX_B_FRAMES), 'B frames in a row, where there is no MOLE (default: 2)'),
    side: option(path, 'take the decisions from this side file'),
    audio: option(path, "the programme's sound", { asset: { field: 'audioId', kinds: ['audio'] } }),
    muxRate: option(bitRate, 'pad a transport stream to this constant rate'),
    rawSize: option(text('WxH'), 'the picture size of v210 that has no MOLE, such as 720x576', V210),
    rawRate: option(text('rate'), 'the frames a second of v210 that has no MOLE', V210),
    rawFields: option(choice('order', ['tff', 'bff', 'progressive']), 'the field order of v210 that has no MOLE', V210),
    size: h261Size,
    audioBitrate: option(bitRate, "the sound's rate (default: the MOLE's, or 128k a channel)"),
    audioMode: option(choice('mode', ['stereo', 'joint', 'dual', 'mono']), 'the Layer II mode'),
    audioCrc: option(toggle, 'give every frame of sound a CRC'),
    freeFormat: option(toggle, 'allow a rate of sound that no Layer II header can name'),
    audioSide: option(path, "the sound's side file; for sound alone, --side means the same"),
    ...COMMON,
  },
});

export type EncodeSpec = SpecOf<typeof encodeOptions>;
