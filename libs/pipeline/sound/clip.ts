import { Interpolator } from '#audio';
import { slipOnto } from '#mole';
import { TICKS_PER_SECOND } from '#support';
import type { SoundEvent, SoundSource } from './events.js';
import {
  FrameReader,
  openReader,
  type SharedDecoders,
  type SoundReader,
  type SoundTrack,
  withChannels,
} from './readers.js';
import { ticksToSamples } from './time.js';

/** A cut is a cross-fade this long, centred on it: too short to hear as one, long enough not to click. */
const CUT_SECONDS = 0.003;
/** Covers a frame of slip, the frame that the filters need before it, and a frame's window. */
const PREROLL_TICKS = 0.25 * TICKS_PER_SECOND;

/** The output track, as far as placing sound in it goes. Positions count its samples from the first picture. */
export interface MixFormat {
  sampleRate: number;
  channels: number;
  /** Where the programme ends. */
  sampleCount: number;
  frameSamples: number;
  /** Whether a source's frames can stand in the output as they are. */
  canClone(track: SoundTrack): boolean;
}

/** An event, laid on the output's samples. */
export class Clip {
  /** Its gain rises from `start` to `fullFrom`, and falls from `fullTo` to `end`. */
  readonly start: number;
  readonly fullFrom: number;
  readonly fullTo: number;
  readonly end: number;
  readonly track: SoundTrack;
  /** Whether its frames can be cloned, once `slipOnto` has put them on the output's boundaries. */
  readonly clonable: boolean;
  /** How much later than it should be its sound is. */
  offsetSamples = 0;
  reader!: SoundReader;
  /** The reader's position at the output's sample 0, and how far it moves for each output sample. */
  private sourceStart = 0;
  private readonly step: number;
  private interpolator: Interpolator | undefined;

  /** `lateSamples` is how late an earlier edit left the source's sound. */
  constructor(
    readonly event: SoundEvent,
    private readonly source: SoundSource,
    private readonly format: MixFormat,
    private readonly lateSamples: number,
  ) {
    const samples = (ticks: number): number => Math.round(ticksToSamples(ticks, format.sampleRate));
    const endTicks = event.recordTicks + event.durationTicks;
    const start = samples(event.recordTicks);
    const end = samples(endTicks);
    const half = Math.round((CUT_SECONDS * format.sampleRate) / 2);
    // The first and last frames run over the programme's ends anyway, and are better cloned than faded there.
    const cutIn = start <= 0 ? -Infinity : start;
    const cutOut = end >= format.sampleCount ? Infinity : end;
    this.start = event.fadeInTicks ? start : cutIn - half;
    this.fullFrom = event.fadeInTicks ? samples(event.recordTicks + event.fadeInTicks) : cutIn + half;
    this.fullTo = event.fadeOutTicks ? samples(endTicks - event.fadeOutTicks) : cutOut - half;
    this.end = event.fadeOutTicks ? end : cutOut + half;
    this.track = source.track as SoundTrack;
    this.step = ((event.speed ?? 1) * this.track.audio.sampleRate) / format.sampleRate;
    this.clonable = this.step === 1 && format.canClone(this.track);
  }

  /** Starts reading, through the reader of one of `others` if that is playing the same sound. */
  open(others: readonly Clip[], decoders: SharedDecoders): void {
    const { event, track, format } = this;
    const lead = event.sourceTicks - event.recordTicks;
    const twin = others.find(
      (clip) =>
        clip.track === track &&
        clip.step === this.step &&
        this.step === 1 &&
        Math.abs(clip.event.sourceTicks - clip.event.recordTicks - lead) < 1,
    );
    const fromTicks = event.sourceTicks - PREROLL_TICKS * Math.max(Math.abs(event.speed ?? 1), 1);
    this.reader = twin?.reader ?? openReader(track, this.source.name, fromTicks, format.channels, decoders);
    const atRecordIn =
      ticksToSamples(event.sourceTicks - this.reader.originTicks, track.audio.sampleRate) + this.lateSamples;
    const sourceStart = atRecordIn - ticksToSamples(event.recordTicks, format.sampleRate) * this.step;
    this.sourceStart = this.step === 1 ? Math.round(sourceStart) : sourceStart;
  }

  /** The last output position, up to 0, at which one of the source's frames starts. */
  get frameStart(): number {
    const { frameSamples } = this.format;
    return Math.floor(this.sourceStart / frameSamples) * frameSamples - this.sourceStart;
  }

  /** Moves the sound, by half a frame at most, so that a source frame starts at the output position `boundary`. */
  slipOnto(boundary: number): void {
    const { lateSamples, format } = this;
    const slip = slipOnto(boundary + this.sourceStart - lateSamples, lateSamples, format.frameSamples);
    this.offsetSamples = lateSamples + slip;
    this.sourceStart -= this.offsetSamples;
    (this.reader as FrameReader).lateSamples = this.offsetSamples;
  }

  /** Whether two clips play the same samples at the same time. */
  isInStepWith(other: Clip): boolean {
    return this.reader === other.reader && this.sourceStart === other.sourceStart;
  }

  /** The source frame that starts at an output boundary. */
  frameAt(boundary: number): Uint8Array | undefined {
    const { reader } = this;
    return this.clonable && reader instanceof FrameReader
      ? reader.frame((boundary + this.sourceStart) / reader.frameSamples)
      : undefined;
  }

  feeds(channel: number): boolean {
    return this.event.channel === undefined || this.event.channel === channel;
  }

  gainAt(position: number): number {
    const { start, fullFrom, fullTo, end } = this;
    if (position >= end || position < start) return 0;
    const rising = position >= fullFrom ? 1 : (position - start) / (fullFrom - start);
    const falling = position <= fullTo ? 1 : (end - position) / (end - fullTo);
    return rising < falling ? rising : falling;
  }

  /**
   * Adds its part of the output from `position` on to `mix`, which is still silent from the position `silentFrom` on.
   */
  addTo(mix: Float32Array, position: number, silentFrom: number): void {
    const { channels } = this.format;
    const from = Math.max(position, this.start);
    const to = Math.min(position + mix.length / channels, this.end);
    if (to <= from) return;
    const samples = withChannels(this.samples(from, to - from), this.reader.channels, channels);
    const target = mix.subarray((from - position) * channels);
    const copyFrom = this.event.channel === undefined ? Math.min(Math.max(from, this.fullFrom, silentFrom), to) : to;
    const copyTo = Math.max(Math.min(to, this.fullTo), copyFrom);
    this.addFaded(target, samples, from, 0, copyFrom - from);
    const copyAt = (copyFrom - from) * channels;
    target.set(samples.subarray(copyAt, (copyTo - from) * channels), copyAt);
    this.addFaded(target, samples, from, copyTo - from, to - from);
  }

  /** Both runs start at the output's `position`. Adds the samples from `first` up to `end`. */
  private addFaded(target: Float32Array, samples: Float32Array, position: number, first: number, end: number): void {
    const { channels } = this.format;
    const { channel } = this.event;
    const stride = channel === undefined ? 1 : channels;
    for (let n = first; n < end; n++) {
      const gain = this.gainAt(position + n);
      for (let at = n * channels + (channel ?? 0); at < (n + 1) * channels; at += stride) {
        target[at] += gain * samples[at];
      }
    }
  }

  private samples(position: number, count: number): Float32Array {
    const { reader, step, sourceStart } = this;
    if (step === 1) return reader.read(position + sourceStart, count);
    this.interpolator ??= new Interpolator(step);
    return this.interpolator.samples(
      (from, length) => reader.read(from, length),
      reader.channels,
      sourceStart + position * step,
      count,
    );
  }
}
