// The browse proxy: small MPEG-2 I frames that each decode alone, and Layer II sound.
import { channelsOf, chooseFormat, CODEC_DELAY_SAMPLES, encodeLayer2, resampled } from '#audio';
import { type FrameFormat, rational } from '#support';
import { channelOf, frameRateCodes, Recoder, sequenceFor, Workspace } from '#video';
import { Converter, newMixKernel } from '#picture';
import { layer2FormatFor, pcmOf, type SoundTrack } from '#pipeline/sound';
import type { DerivedFiles } from './derived-files.js';
import type { ProxyFacts, TrackFacts } from './facts.js';
import { TrackWriter } from './tracks.js';

const MOST_WIDTH = 480;
const MOST_HEIGHT = 304;
const LEAST_SIDE = 16;
const MOST_BIT_RATE = 3_800_000;
const BITS_PER_SAMPLE = 1.2;
const SOUND_BITS_PER_CHANNEL = 64_000;
/** For the header of a proxy whose rate MPEG-2 cannot state; the catalogue has the true one. */
const STAND_IN_RATE = { numerator: 25, denominator: 1 };

function proxyFormat({ width, height, frameRate, sampleAspect }: FrameFormat): FrameFormat {
  const divisor = Math.ceil(Math.max(width / MOST_WIDTH, height / MOST_HEIGHT));
  const shrunk = (side: number): number => Math.max(LEAST_SIDE, 2 * Math.round(side / divisor / 2));
  const across = shrunk(width);
  const down = shrunk(height);
  const aspect = sampleAspect.numerator && sampleAspect.denominator ? sampleAspect : rational(1, 1);
  return {
    width: across,
    height: down,
    chroma: '420',
    bitDepth: 8,
    fieldOrder: 'progressive',
    frameRate: frameRateCodes(frameRate) ? frameRate : STAND_IN_RATE,
    sampleAspect: rational(aspect.numerator * width * down, aspect.denominator * height * across),
  };
}

export class ProxyWriter {
  readonly format: FrameFormat;
  private readonly converter: Converter;
  private readonly recoder: Recoder;
  private readonly track: TrackWriter;
  private readonly frameBits: number;

  constructor(files: DerivedFiles, source: FrameFormat) {
    this.format = proxyFormat(source);
    const { width, height } = this.format;
    const sequence = { ...sequenceFor(this.format, MOST_BIT_RATE), lowDelay: true };
    const periodSeconds = Math.min(
      ...[source, this.format].map(({ frameRate }) => frameRate.denominator / frameRate.numerator),
    );
    // A tiny picture's headers are a good part of it.
    this.frameBits = Math.min(MOST_BIT_RATE * periodSeconds, Math.max(BITS_PER_SAMPLE * width * height, 16_000));
    this.converter = new Converter(newMixKernel(), source, this.format);
    this.recoder = new Recoder(new Workspace(sequence), {
      sequence,
      channel: channelOf(sequence, false),
      effort: 'fast',
    });
    this.track = new TrackWriter(files, 'proxy');
  }

  get frames(): number {
    return this.track.units;
  }

  /** Gives the frame at the proxy's size, valid until the next call. */
  add(frame: Uint8Array, timeCode: number): Uint8Array {
    const small = this.converter.convert(frame);
    const samples = this.recoder.workspace.frame().setSamples(small);
    const [{ data }] = this.recoder.codeGroup([{ samples, type: 'I', closed: true, timeCode }], {
      budgetBits: this.frameBits,
    });
    samples.release();
    this.track.add(data);
    return small;
  }

  commit(): TrackFacts {
    return this.track.commit('proxy', 'mpeg2');
  }
}

/** Takes the codec's delay off the front, so that the decoded sound starts with the first picture. */
function* advanced(chunks: Iterable<Float32Array>, channels: number): Generator<Float32Array> {
  let owed = CODEC_DELAY_SAMPLES * channels;
  for (const chunk of chunks) {
    if (chunk.length > owed) yield chunk.subarray(owed);
    owed = Math.max(0, owed - chunk.length);
  }
}

/** `progress` is told the seconds done. */
export function storeProxySound(
  files: DerivedFiles,
  source: SoundTrack,
  name: string,
  progress: (seconds: number) => void,
): { track: TrackFacts; sound: NonNullable<ProxyFacts['sound']> } {
  const nearest = layer2FormatFor(source);
  const { sampleRate } = nearest;
  const channels = channelsOf(nearest);
  const format = chooseFormat(sampleRate, channels, {
    bitRate: SOUND_BITS_PER_CHANNEL * channels,
    mode: channels > 1 ? 'stereo' : 'mono',
  });
  const pcm = resampled(pcmOf(source, name, channels), sampleRate);
  const writer = new TrackWriter(files, 'proxy-sound');
  for (const frame of encodeLayer2(advanced(pcm.chunks, channels), format)) {
    progress((8 * writer.add(frame)) / format.bitRate);
  }
  return {
    track: writer.commit('proxy', 'layer2', source.language),
    sound: { sampleRate, channels, frames: writer.units },
  };
}
