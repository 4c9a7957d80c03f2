import { channelsOf, chooseFormat, FRAME_SAMPLES, frameHeader, type Layer2Format } from '#audio';
import type { AudioFormat, OutputTrack, SideDescription, SideUnit } from '#container';
import { formatBitRate } from '#support';
import { AC3_FRAME_SAMPLES } from './ac3.js';
import { ac3Frames, type FrameCounts, layer2Frames, pcmUnits } from './conform-frames.js';
import type { SoundEvent, SoundSource } from './events.js';
import { Mixer } from './mixer.js';
import { isSoundTrack, type SoundTrack } from './readers.js';
import { samplesToTicks, ticksToSamples } from './time.js';
import { channelsWarning, layer2Description, layer2FormatFor, timed } from './tracks.js';

/** Faster than this, sound is a screech that nobody wants, and costly to filter. */
const MAX_SPEED = 8;
const SILENT_TRACK = { sampleRate: 48000, channels: 2, bitRate: 192000 };

export interface ConformSoundOptions {
  /** Code PCM as Layer II, for an output that cannot carry it. */
  pcmAsLayer2?: boolean;
}

export interface SoundConformReport extends FrameCounts {
  /** The furthest that any sound was moved from its pictures to meet frame boundaries. */
  worstSlipTicks: number;
  warnings: string[];
}

export interface ConformedSound extends OutputTrack {
  /** Complete once `units` has been read. */
  report(): SoundConformReport;
}

/** The output takes the format of the source that plays longest, so that most is cloned. A coded source beats PCM. */
function modelSource(events: readonly SoundEvent[], sources: readonly SoundSource[]): SoundSource | undefined {
  const ticks = sources.map(() => 0);
  for (const event of events) ticks[event.source] += event.durationTicks;
  const ranked = sources
    .map((source, n) => ({ source, ticks: ticks[n], isCoded: Number(source.track.kind !== 'pcm' && ticks[n] > 0) }))
    .filter(({ source }) => isSoundTrack(source.track));
  return ranked.sort((a, b) => b.isCoded - a.isCoded || b.ticks - a.ticks)[0]?.source;
}

function layer2FormatOf(track: SoundTrack | undefined): Layer2Format {
  if (track && track.kind !== 'layer2') return layer2FormatFor(track);
  const { sampleRate, channels, bitRate } = track?.audio ?? SILENT_TRACK;
  const [first] = track?.units() ?? [];
  const header = first && frameHeader(first.data);
  return header ?? chooseFormat(sampleRate, channels, { bitRate });
}

function describeTrack(track: SoundTrack): SideDescription {
  const { kind, streamType, descriptors, pid, language, audio } = track;
  return { kind, streamType, descriptors, pid, language, audio };
}

function hasFormat({ audio }: SoundTrack, { sampleRate, channels, bitRate }: AudioFormat): boolean {
  return audio.sampleRate === sampleRate && audio.channels === channels && audio.bitRate === bitRate;
}

function sourceWarnings({ name, track }: SoundSource, output: SideDescription): string[] {
  if (!isSoundTrack(track)) return [`${name}: its sound is left out, as it is not Layer II, AC-3 or PCM`];
  const audio = output.audio as AudioFormat;
  if (track.kind === 'pcm') return track.audio.channels > audio.channels ? channelsWarning(name, track) : [];
  if (track.kind === output.kind && hasFormat(track, audio)) return [];
  const layout = audio.channels === 1 ? 'mono' : `${audio.channels} channels`;
  const format = `${audio.sampleRate} Hz, ${layout}, ${formatBitRate(audio.bitRate)}`;
  return [`${name}: its sound is recoded to the programme's format (${format})`];
}

/** Mono has one channel for an edit's A and A2 to share: A has it. */
function forChannels(events: readonly SoundEvent[], channels: number): SoundEvent[] {
  return events.filter(({ channel = 0 }) => channel < channels);
}

/**
 * One output track of an edit, as lazy units that run on without a gap. Coded frames are cloned wherever one source
 * plays untouched. To allow that, each event is moved to the nearest frame boundary, so sync errors never add up.
 */
export function conformSound(
  allEvents: readonly SoundEvent[],
  durationTicks: number,
  sources: readonly SoundSource[],
  options: ConformSoundOptions = {},
): ConformedSound {
  const heard = allEvents.filter((event) => event.durationTicks > 0 && event.speed !== 0);
  const model = modelSource(heard, sources);
  const track = model?.track as SoundTrack | undefined;
  const isLayer2 = !track || track.kind === 'layer2' || (track.kind === 'pcm' && options.pcmAsLayer2);
  const layer2 = isLayer2 ? layer2FormatOf(track) : undefined;
  const isRecoded = layer2 && track?.kind !== 'layer2';
  const description = isRecoded ? layer2Description(layer2, track?.language) : describeTrack(track as SoundTrack);
  const audio = layer2 ? { ...layer2, channels: channelsOf(layer2) } : (description.audio as AudioFormat);

  const warnings = [...new Set(heard.map((event) => event.source))].flatMap((source) =>
    sourceWarnings(sources[source], description),
  );
  const playable = heard.filter(({ source }) => isSoundTrack(sources[source].track));
  const events = playable.filter(({ speed = 1 }) => Math.abs(speed) <= MAX_SPEED);
  if (events.length < playable.length) warnings.push(`sound at over ${MAX_SPEED} times its speed is left out`);

  const { sampleRate, channels } = audio;
  const frameSamples = description.kind === 'ac3' ? AC3_FRAME_SAMPLES : FRAME_SAMPLES;
  const counts: FrameCounts = { cloned: 0, recoded: 0 };
  let mixer: Mixer | undefined;

  function* units(): Generator<SideUnit> {
    const sampleCount = Math.round(ticksToSamples(durationTicks, sampleRate));
    const canClone = (source: SoundTrack): boolean =>
      source.kind !== 'pcm' && source.kind === description.kind && hasFormat(source, audio);
    const format = { sampleRate, channels, sampleCount, frameSamples, canClone };
    mixer = new Mixer(forChannels(events, channels), sources, format);
    if (description.kind === 'pcm') return yield* pcmUnits(mixer, counts);
    const frames = layer2 ? layer2Frames(mixer, layer2, counts) : ac3Frames(mixer, audio, model?.name ?? '', counts);
    yield* timed(frames, mixer.origin, sampleRate, frameSamples);
  }

  const worstSlipTicks = (): number => samplesToTicks(mixer?.worstOffsetSamples ?? 0, sampleRate);
  return { description, units: units(), report: () => ({ ...counts, worstSlipTicks: worstSlipTicks(), warnings }) };
}
