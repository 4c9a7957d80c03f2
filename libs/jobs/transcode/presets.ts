type Size = readonly [width: number, height: number];

export interface Preset {
  description: string;
  /** For pictures of 25 or 50 frames a second, and for the others. A source of another size is scaled to the first. */
  sizes: { fifty: readonly Size[]; sixty: readonly Size[] };
  /** The frame rates allowed, rounded. */
  frameRates: readonly number[];
  bitrate: { standard: number; high: number };
  /** The most that the video may take. */
  maxBitrate: number;
  vbr: boolean;
  /** The most frames in a GOP, as a time. */
  gopSeconds: number;
  /** A transport stream's rate, where the system fixes it. */
  muxRate?: number;
}

const sized = (height: number, ...widths: number[]): Size[] => widths.map((width) => [width, height]);
const HD = [...sized(1080, 1920, 1440), ...sized(720, 1280)];

const TABLE = {
  // ETSI TS 101 154, clauses 5.1 to 5.4.
  'dvb-sd': {
    description: 'DVB standard definition, at a constant 4 Mbit/s',
    sizes: {
      fifty: [...sized(576, 720, 704, 544, 480, 352), ...sized(288, 352)],
      sixty: sized(480, 720, 704, 640, 544, 480, 352),
    },
    frameRates: [24, 25, 30],
    bitrate: { standard: 4e6, high: 4e6 },
    maxBitrate: 15e6,
    vbr: false,
    gopSeconds: 0.5,
  },
  'dvb-hd': {
    description: 'DVB high definition, at a constant 18 Mbit/s',
    sizes: { fifty: HD, sixty: HD },
    frameRates: [24, 25, 30, 50, 60],
    bitrate: { standard: 18e6, high: 18e6 },
    maxBitrate: 80e6,
    vbr: false,
    gopSeconds: 0.5,
  },
  // ATSC A/53 part 4, and the payload of its 8-VSB channel.
  atsc: {
    description: 'ATSC, at 17 Mbit/s (5 for standard definition) in a 19.39 Mbit/s multiplex',
    sizes: { fifty: [], sixty: [...sized(1080, 1920), ...sized(720, 1280), ...sized(480, 704, 720, 640)] },
    frameRates: [24, 30, 60],
    bitrate: { standard: 5e6, high: 17e6 },
    maxBitrate: 18.5e6,
    vbr: false,
    gopSeconds: 0.5,
    muxRate: 19_392_658,
  },
  // DVD-Video allows 9.8 Mbit/s of video in 10.08 in all; the cap leaves room for the sound.
  dvd: {
    description: 'DVD-Video, averaging 6 Mbit/s under a cap of 9',
    sizes: {
      fifty: [...sized(576, 720, 704, 352), ...sized(288, 352)],
      sixty: [...sized(480, 720, 704, 352), ...sized(240, 352)],
    },
    frameRates: [25, 30],
    bitrate: { standard: 6e6, high: 6e6 },
    maxBitrate: 9e6,
    vbr: true,
    gopSeconds: 0.6,
  },
} satisfies Record<string, Preset>;

type PresetName = keyof typeof TABLE;

export const PRESETS: Readonly<Record<PresetName, Preset>> = TABLE;

export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

export const TRANSCODE_PRESETS = PRESET_NAMES.map((name) => ({ name, description: PRESETS[name].description }));
