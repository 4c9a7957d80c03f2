// What a transcode is to make: its raster, its sequence header and its channel. Refuses what cannot be made.
import { formatBitRate, type Rational, UsageError } from '#support';
import {
  aspectRatioInformationOf,
  bitRateRange,
  type Channel,
  channelOf,
  frameFormatOf,
  macroblockRows,
  sampleAspectOf,
  sequenceAtRate,
  sequenceFor,
  type SequenceHeader,
} from '#video';
import type { TranscodeSpec } from './options.js';
import { type Preset, PRESETS } from './presets.js';

/** Plain JSON. */
export interface Target {
  sequence: SequenceHeader;
  channel: Channel;
  /** Bits a second: the channel's, or the average of a variable rate. */
  averageBitRate: number;
  /** Lines of the vertical blanking interval at the top of the source, which are left out. */
  croppedLines: number;
  /** Whether the source's macroblocks lie where the output's do, so that its decisions can serve. */
  aligned: boolean;
  /** The most frames in a GOP, where the user or the preset limits it. */
  gopLength?: number;
}

/** D-10 and IMX code 32 lines of the vertical blanking interval above the picture (SMPTE 356M). */
const VBI_LINES = 32;
const HEIGHTS_WITH_VBI = [608, 512];
const STANDARD_DEFINITION_LINES = 576;

const perSecond = ({ numerator, denominator }: Rational): number => numerator / denominator;

/** The source's own size if the preset has it, else the preset's nearest in lines. */
function sizeFor(preset: Preset, source: SequenceHeader, spec: TranscodeSpec): { width: number; height: number } {
  const rate = Math.round(perSecond(source.frameRate));
  if (!preset.frameRates.includes(rate)) {
    throw new UsageError(
      `${spec.input}: the ${spec.preset} preset has no frame rate of ${rate}, only ${preset.frameRates.join(', ')}`,
    );
  }
  const sizes = preset.sizes[rate % 25 ? 'sixty' : 'fifty'].filter(([, height]) => rate <= 30 || height <= 720);
  const misfit = ([width, height]: readonly number[]): number =>
    width === source.width && height === source.height ? -1 : Math.abs(Math.log(height / source.height));
  const [width, height] = sizes.reduce((best, size) => (misfit(size) < misfit(best) ? size : best));
  return { width, height };
}

/** A sequence as MPEG-2, with the display aspect of 4:3 or 16:9 that the presets' systems need. */
function withBroadcastAspect(sequence: SequenceHeader, source: SequenceHeader): SequenceHeader {
  const shape = (source.width / source.height) * perSecond(sampleAspectOf(source));
  return { ...sequence, mpeg1: false, aspectRatioInformation: shape < Math.sqrt((4 / 3) * (16 / 9)) ? 2 : 3 };
}

/** The output's sequence header, but for its rate. `source` is without its VBI lines. */
function reshape(source: SequenceHeader, spec: TranscodeSpec, fresh: boolean): SequenceHeader {
  const preset = spec.preset && PRESETS[spec.preset];
  const chroma = source.chroma === '422' ? (spec.chroma ?? '420') : '420';
  const size = preset ? sizeFor(preset, source, spec) : source;
  const { width, height } = size;
  let sequence: SequenceHeader = { ...source, width, height, chroma };
  if (fresh || chroma !== source.chroma || width !== source.width || height !== source.height) {
    const format = { ...frameFormatOf(source, 'tff'), width, height, chroma };
    const display = source.display && { ...source.display, width, height };
    const aspectRatioInformation = source.mpeg1 ? aspectRatioInformationOf(format) : source.aspectRatioInformation;
    sequence = {
      ...sequence,
      mpeg1: false,
      lowDelay: false,
      aspectRatioInformation,
      display,
      matrices: sequenceFor(format).matrices,
    };
  }
  return preset ? withBroadcastAspect(sequence, source) : sequence;
}

function ratesFor(sequence: SequenceHeader, spec: TranscodeSpec): { average: number; cap: number; vbr: boolean } {
  const preset = spec.preset && PRESETS[spec.preset];
  const average = spec.bitrate ?? preset?.bitrate[sequence.height > STANDARD_DEFINITION_LINES ? 'high' : 'standard'];
  if (average === undefined) throw new UsageError('a transcode needs a bit rate (--bitrate) or a preset (--preset)');
  const vbr = !spec.cbr && (spec.vbr ?? preset?.vbr ?? false);
  if (spec.maxBitrate !== undefined && !vbr) {
    throw new UsageError('a cap (--max-bitrate) is for a variable rate (--vbr)');
  }
  const range = bitRateRange(sequence);
  const most = Math.min(range.most, preset?.maxBitrate ?? Infinity);
  const cap = vbr ? (spec.maxBitrate ?? Math.max(average, Math.min(2 * average, most))) : average;
  if (cap < average) {
    throw new UsageError(`the cap of ${formatBitRate(cap)} is below the average of ${formatBitRate(average)}`);
  }
  if (preset && cap > most) {
    const allowed = `from ${formatBitRate(range.least)} to ${formatBitRate(most)}`;
    throw new UsageError(`${formatBitRate(cap)} is more than the ${spec.preset} preset allows; use a rate ${allowed}`);
  }
  return { average, cap, vbr };
}

/** `sourceGopLength` is the mean; at 1 the source has no motion to reuse. */
export function chooseTarget(source: SequenceHeader, sourceGopLength: number, spec: TranscodeSpec): Target {
  const intraOnly = sourceGopLength === 1;
  const hasVbi = source.chroma === '422' && HEIGHTS_WITH_VBI.includes(source.height) && spec.chroma !== '422';
  const croppedLines = hasVbi ? VBI_LINES : 0;
  const shaped = reshape({ ...source, height: source.height - croppedLines }, spec, intraOnly);
  const { average, cap, vbr } = ratesFor(shaped, spec);
  const preset = spec.preset && PRESETS[spec.preset];
  const gopLength = spec.gop ?? (preset && Math.round(preset.gopSeconds * perSecond(source.frameRate) - 0.01));
  const keptGopLength = intraOnly ? undefined : sourceGopLength;
  const averageBitRate = sequenceAtRate(shaped, average, spec.input, gopLength ?? keptGopLength).bitRate;
  const sequence = sequenceAtRate(shaped, cap, spec.input);
  const aligned =
    sequence.width === source.width &&
    sequence.height === source.height &&
    macroblockRows(sequence) === macroblockRows(source);
  return { sequence, channel: channelOf(sequence, !vbr), averageBitRate, croppedLines, aligned, gopLength };
}
