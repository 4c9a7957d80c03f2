// The stream that some baseband is coded as.
import { formatBitRate, type FrameFormat, type Rational, UsageError } from '#support';
import {
  aspectRatioInformationOf,
  bitRateRange,
  channelOf,
  type Effort,
  frameFormatOf,
  type FrameTiming,
  maxFullnessBits,
  macroblockRows,
  type RecoderOptions,
  sequenceAtRate,
  sequenceFor,
  type SequenceHeader,
  usualBitRate,
  VARIABLE_RATE_DELAY,
} from '#video';
import { filmFields, filmRate } from './cadence.js';
import type { FrameNotes, SourceRate } from './frame-notes.js';

/** A variable rate's ceiling, unless one is given, is this many times its average. */
const USUAL_PEAK_RATIO = 2;
/** High, so that an I frame has room. */
const OPENING_FULLNESS_SHARE = 0.9;
/** A clip shorter than this may spend the buffer's first filling, or its one I frame would starve. */
const SHORT_CLIP_SECONDS = 2;

/** Plain JSON. */
export interface EncodeSettings extends RecoderOptions {
  /** What a variable rate aims at. */
  averageBitRate: number;
  /** Present where the rate is the MOLE's own: that rate, as the MOLE states it. */
  sourceRate?: SourceRate;
  /** With that rate, the source's first vbv_delay, if it gives any. */
  sourceDelay?: number;
  /** That of the baseband. */
  timing: FrameTiming;
  /** The mean field periods for which a frame is shown: 2, unless the baseband is film that its source pulled down. */
  fieldsPerFrame: number;
}

export function isSameRate(a: Rational, b: Rational): boolean {
  return a.numerator * b.denominator === b.numerator * a.denominator;
}

/** The buffer's fullness before the first frame of a stream with a rate of its own. */
export function openingFullnessBits({ channel }: EncodeSettings): number {
  return Math.floor((channel.constantRate ? OPENING_FULLNESS_SHARE : 1) * maxFullnessBits(channel));
}

/** The least fullness after its last frame, which holds a constant-rate stream's size to its rate. */
export function closingFullnessBits(settings: EncodeSettings, frameCount: number): number {
  const { frameRate, constantRate } = settings.channel;
  const seconds = (frameCount * frameRate.denominator) / frameRate.numerator;
  return constantRate ? openingFullnessBits(settings) * Math.min(seconds / SHORT_CLIP_SECONDS, 1) : 0;
}

/** What a user may ask for. Whatever is absent is as the MOLE has it or, with no MOLE, as is usual. */
export interface EncodeChoices {
  /** Bits a second: constant, or with `vbr` on average. */
  bitrate?: number;
  vbr?: boolean;
  /** A variable rate's ceiling. */
  maxBitrate?: number;
  chroma?: '420' | '422';
  effort?: Effort;
  /** Where there is no MOLE: the frames from one I frame to the next, and the B frames in a row. */
  gop?: number;
  bFrames?: number;
}

/** A variable rate that any stream of these pictures keeps to, for one whose header does not state a true one. */
export function roomyRate(sequence: SequenceHeader, averageBitRate: number): SourceRate {
  const { bitRate, vbvBufferBits } = sequenceAtRate(sequence, bitRateRange(sequence).most, 'the input');
  return { bitRate, vbvBufferBits, constantRate: false, averageBitRate };
}

/** A MOLE's rate is its headers' own, unless it says that those state no true one. Anything else is not believed. */
function credibleRate({ rate, pictures }: FrameNotes): SourceRate {
  const { sequence, picture } = pictures[0].headers;
  const roomy = roomyRate(sequence, rate.averageBitRate);
  const isRoomy =
    !sequence.bitRate ||
    !sequence.vbvBufferBits ||
    (rate.bitRate === roomy.bitRate && rate.vbvBufferBits === roomy.vbvBufferBits);
  const { bitRate, vbvBufferBits } = isRoomy ? roomy : sequence;
  const constantRate = rate.constantRate && picture.vbvDelay !== VARIABLE_RATE_DELAY;
  const averageBitRate = constantRate
    ? bitRate
    : Math.min(Math.max(rate.averageBitRate, bitRateRange(sequence).least), bitRate);
  return { bitRate, vbvBufferBits, constantRate, averageBitRate };
}

function baseSequence(
  format: FrameFormat,
  source: SequenceHeader | undefined,
  chroma: EncodeChoices['chroma'],
  name: string,
): SequenceHeader {
  const own = sequenceFor(
    { ...format, width: source?.width ?? format.width, chroma: chroma ?? source?.chroma ?? format.chroma },
    undefined,
    name,
  );
  if (!source) return own;
  if (isSameRate(source.frameRate, own.frameRate) && own.chroma === source.chroma) return source;
  const { progressiveSequence } = macroblockRows(own) === macroblockRows(source) ? own : source;
  return {
    ...own,
    progressiveSequence,
    aspectRatioInformation: aspectRatioInformationOf(frameFormatOf(source, format.fieldOrder)),
  };
}

function chosenRate(
  base: SequenceHeader,
  usual: number,
  choices: EncodeChoices,
  name: string,
): { sequence: SequenceHeader; rate: SourceRate } {
  const { bitrate = usual, vbr, maxBitrate } = choices;
  const aspectRatioInformation = base.mpeg1
    ? aspectRatioInformationOf(frameFormatOf(base, 'progressive'))
    : base.aspectRatioInformation;
  const mpeg2 = { ...base, mpeg1: false, aspectRatioInformation };
  const average = sequenceAtRate(mpeg2, bitrate, name);
  const sequence = vbr
    ? sequenceAtRate(mpeg2, maxBitrate ?? Math.min(USUAL_PEAK_RATIO * bitrate, bitRateRange(base).most), name)
    : average;
  if (sequence.bitRate < average.bitRate) {
    throw new UsageError(
      `--max-bitrate ${formatBitRate(sequence.bitRate)} is below the average of ${formatBitRate(average.bitRate)}`,
    );
  }
  return {
    sequence,
    rate: {
      bitRate: sequence.bitRate,
      vbvBufferBits: sequence.vbvBufferBits,
      constantRate: !vbr,
      averageBitRate: average.bitRate,
    },
  };
}

/** `notes` are those of the first frame that has any. `name` is what messages call the baseband. */
export function settingsFor(
  format: FrameFormat,
  notes: FrameNotes | undefined,
  choices: EncodeChoices,
  name: string,
): EncodeSettings {
  if (choices.maxBitrate !== undefined && !choices.vbr) {
    throw new UsageError('--max-bitrate is the ceiling of a variable rate, so it needs --vbr');
  }
  const source = notes?.pictures[0].headers.sequence;
  const pulledDown = source && notes?.rate.pulldown ? filmRate(source) : undefined;
  const film = pulledDown && isSameRate(pulledDown, format.frameRate) ? source : undefined;
  const shown: FrameFormat = film ? frameFormatOf(film, film.progressiveSequence ? 'progressive' : 'tff') : format;
  const base = baseSequence(
    { ...format, frameRate: shown.frameRate, fieldOrder: shown.fieldOrder },
    source,
    choices.chroma,
    name,
  );
  const own = notes && base === source ? credibleRate(notes) : undefined;
  const unchanged = own?.constantRate
    ? !choices.vbr && (choices.bitrate ?? own.bitRate) === own.bitRate
    : choices.bitrate === undefined && choices.maxBitrate === undefined;
  const { least, most } = bitRateRange(base);
  const usual = notes ? Math.min(Math.max(notes.rate.averageBitRate, least), most) : usualBitRate(base);
  const followsSource = own !== undefined && unchanged;
  const { sequence, rate } = followsSource ? { sequence: base, rate: own } : chosenRate(base, usual, choices, name);
  const vbvDelay = notes?.pictures[0].headers.picture.vbvDelay;
  const progressiveFrame = format.fieldOrder === 'progressive';
  return {
    sequence,
    channel: channelOf({ ...rate, frameRate: sequence.frameRate }, rate.constantRate),
    averageBitRate: rate.averageBitRate,
    ...(followsSource && {
      sourceRate: notes?.rate,
      sourceDelay: vbvDelay === VARIABLE_RATE_DELAY ? undefined : vbvDelay,
    }),
    name,
    effort: choices.effort,
    gopLength: choices.gop,
    bFrames: choices.bFrames,
    preserve: followsSource ? 'macroblocks' : 'groups',
    timing: { topFieldFirst: format.fieldOrder !== 'bff', repeatFirstField: false, progressiveFrame },
    fieldsPerFrame: film ? filmFields(film) : 2,
  };
}
