import {
  channelsOf,
  chooseFormat,
  CODEC_DELAY_SAMPLES,
  encodeLayer2,
  FRAME_SAMPLES,
  isLayer2SampleRate,
  type Layer2Format,
  resampled,
} from '#audio';
import { type Media, type OutputTrack, type SideDescription, type SideUnit, STREAM_TYPE } from '#container';
import { isSoundTrack, pcmOf, type SoundTrack } from './readers.js';
import { timedUnit } from './time.js';

const BROADCAST_SAMPLE_RATE = 48000;

export function layer2Description(format: Layer2Format, language?: string): SideDescription {
  const { sampleRate, bitRate } = format;
  const audio = { sampleRate, bitRate, channels: channelsOf(format) };
  return {
    kind: 'layer2',
    streamType: sampleRate < 32000 ? STREAM_TYPE.mpeg2Audio : STREAM_TYPE.mpeg1Audio,
    descriptors: new Uint8Array(0),
    language,
    audio,
  };
}

/** Times frames that follow each other from the sample `start`. */
export function* timed(
  frames: Iterable<Uint8Array>,
  start: number,
  sampleRate: number,
  frameSamples = FRAME_SAMPLES,
): Generator<SideUnit> {
  for (const data of frames) {
    yield timedUnit(data, start, frameSamples, sampleRate);
    start += frameSamples;
  }
}

/** The Layer II format nearest to a track of another coding. */
export function layer2FormatFor({ audio }: SoundTrack, bitRate?: number): Layer2Format {
  const sampleRate = isLayer2SampleRate(audio.sampleRate) ? audio.sampleRate : BROADCAST_SAMPLE_RATE;
  return chooseFormat(sampleRate, Math.min(audio.channels, 2), { bitRate });
}

export function channelsWarning(name: string, track: SoundTrack): string[] {
  const { kind, audio } = track;
  return kind === 'pcm' && audio.channels > 2
    ? [`${name}: only the first two of its ${audio.channels} channels of sound are used`]
    : [];
}

/**
 * Each PCM track of a file as a lazy Layer II track in sync with its pictures. Of more than two channels, the first two
 * are kept.
 */
export function pcmAsLayer2(
  media: Pick<Media, 'name' | 'sideTracks'>,
  bitRate?: number,
): { tracks: OutputTrack[]; warnings: string[] } {
  const sources = media.sideTracks.filter(isSoundTrack).filter((track) => track.kind === 'pcm');
  const tracks = sources.map((track) => {
    const format = layer2FormatFor(track, bitRate);
    const pcm = pcmOf(track, media.name, channelsOf(format));
    const frames = encodeLayer2(resampled(pcm, format.sampleRate).chunks, format);
    return {
      description: layer2Description(format, track.language),
      units: timed(frames, -CODEC_DELAY_SAMPLES, format.sampleRate),
    };
  });
  return { tracks, warnings: sources.flatMap((track) => channelsWarning(media.name, track)) };
}
