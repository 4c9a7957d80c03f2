// Random access to a sound track's frames and samples. Reading is cheap going forwards, and possible going back.
import { audioModule, FRAME_SAMPLES, Layer2Decoder, PcmBuffer, type PcmSource, readSamples } from '#audio';
import type { AudioFormat, SideTrack, SideUnit } from '#container';
import { TICKS_PER_SECOND } from '#support';
import { AC3_FRAME_SAMPLES, decodeAc3 } from './ac3.js';
import { samplesToTicks, ticksToSamples } from './time.js';

/** A track whose samples can be had. */
export interface SoundTrack extends SideTrack {
  kind: 'layer2' | 'ac3' | 'pcm';
  audio: AudioFormat;
}

export function isSoundTrack(track: SideTrack): track is SoundTrack {
  return track.audio !== undefined && ['layer2', 'ac3', 'pcm'].includes(track.kind);
}

export interface SoundReader {
  readonly channels: number;
  /** When sample 0 is. In a coded track, frames start at multiples of their length. */
  readonly originTicks: number;
  /** Interleaved, and valid until the next call. Where the track has nothing there is silence. */
  read(position: number, count: number): Float32Array;
  /** Whether the track goes on to `position`. */
  reaches(position: number): boolean;
}

/** How far before a place reading starts again, when it has to go back. */
const REWIND_TICKS = 2 * TICKS_PER_SECOND;
const KEPT_FRAMES = 192;
/** Stamps are rounded to ticks. */
const JITTER_SAMPLES = 2;
const FIRST_AC3_BATCH = 32;
const LAST_AC3_BATCH = 128;

class PcmReader implements SoundReader {
  readonly channels: number;
  readonly originTicks: number;
  private buffer!: PcmBuffer;
  /** The position of the buffer's first sample, and the earliest that it can still give. */
  private base = 0;
  private earliest = 0;

  constructor(
    private readonly track: SoundTrack,
    fromTicks: number,
  ) {
    this.channels = track.audio.channels;
    this.originTicks = this.start(fromTicks);
    this.earliest = ticksToSamples(fromTicks - this.originTicks, track.audio.sampleRate);
  }

  read(position: number, count: number): Float32Array {
    const { sampleRate } = this.track.audio;
    const rewind = ticksToSamples(REWIND_TICKS, sampleRate);
    if (position < this.earliest) {
      this.earliest = position - rewind;
      const startTicks = this.start(this.originTicks + samplesToTicks(this.earliest, sampleRate));
      this.base = Math.round(ticksToSamples(startTicks - this.originTicks, sampleRate));
    }
    this.earliest = Math.max(this.earliest, position - rewind);
    this.buffer.release(Math.floor(this.earliest) - this.base);
    return this.buffer.read(position - this.base, count);
  }

  reaches(position: number): boolean {
    return this.buffer.reaches(position - this.base);
  }

  /** Gives the time of the first sample. */
  private start(fromTicks: number): number {
    const units = this.track.units(fromTicks)[Symbol.iterator]();
    const first = units.next();
    function* chunks(): Generator<Float32Array> {
      for (let next = first; !next.done; next = units.next()) yield readSamples(next.value.data, 's24');
    }
    this.buffer = new PcmBuffer(chunks(), this.channels);
    return first.done ? fromTicks : first.value.timeTicks;
  }
}

/** Numbers a track's frames by their time, so that lost frames leave gaps and what follows them stays in sync. */
export abstract class FrameReader implements SoundReader {
  readonly originTicks: number;
  /** How late the caller plays the frames. Where stamps jump by part of a frame, rounding goes the other way. */
  lateSamples = 0;
  /** Frames that were left out, as their sample rate is not the track's. */
  foreignFrames = 0;
  protected readonly blocks = new Map<number, Float32Array>();
  private readonly frames = new Map<number, Uint8Array>();
  private units: Iterator<SideUnit> | undefined;
  /** The frames from `earliest` to `latest` have been read. */
  private earliest: number;
  private latest = -Infinity;

  constructor(
    protected readonly track: SoundTrack,
    fromTicks: number,
    readonly channels: number,
    readonly frameSamples: number,
  ) {
    this.units = track.units(fromTicks)[Symbol.iterator]();
    const first = this.units.next();
    this.originTicks = first.done ? Math.max(fromTicks, 0) : first.value.timeTicks;
    this.earliest = Math.ceil(this.positionAt(fromTicks) / frameSamples) - 1;
    if (!first.done) this.add(first.value);
  }

  frame(index: number): Uint8Array | undefined {
    if (index < this.earliest) this.rewind(index);
    while (this.latest < index && this.units) {
      const next = this.units.next();
      if (next.done) this.units = undefined;
      else this.add(next.value);
    }
    if (this.frames.size > 2 * KEPT_FRAMES) {
      this.earliest = Math.max(this.earliest, index - KEPT_FRAMES);
      for (const kept of this.frames.keys()) if (kept < this.earliest) this.frames.delete(kept);
    }
    return this.frames.get(index);
  }

  reaches(position: number): boolean {
    const index = Math.floor(position / this.frameSamples);
    this.frame(index);
    return index <= this.latest;
  }

  read(position: number, count: number): Float32Array {
    const { channels, frameSamples, blocks } = this;
    const samples = new Float32Array(count * channels);
    const first = Math.floor(position / frameSamples);
    for (const index of blocks.keys()) if (index < first - 1 || index > first + KEPT_FRAMES) blocks.delete(index);
    for (let index = first; index * frameSamples < position + count; index++) {
      if (!blocks.has(index)) this.decode(index);
      const offset = (index * frameSamples - position) * channels;
      const wanted = blocks.get(index)?.subarray(Math.max(-offset, 0), samples.length - offset);
      if (wanted) samples.set(wanted, Math.max(offset, 0));
    }
    return samples;
  }

  /** Puts a frame's samples, and perhaps later frames', into `blocks`. It may leave out silence. */
  protected abstract decode(index: number): void;

  private positionAt(ticks: number): number {
    return ticksToSamples(ticks - this.originTicks, this.track.audio.sampleRate);
  }

  private add({ timeTicks, durationTicks, data }: SideUnit): void {
    const { frameSamples, lateSamples } = this;
    if (Math.abs(ticksToSamples(durationTicks, this.track.audio.sampleRate) - frameSamples) > JITTER_SAMPLES) {
      this.foreignFrames++;
      return;
    }
    const ideal = this.positionAt(timeTicks) - lateSamples;
    const follows = Math.abs((this.latest + 1) * frameSamples - ideal) <= frameSamples / 2 + JITTER_SAMPLES;
    const index = follows ? this.latest + 1 : Math.round(ideal / frameSamples);
    if (index <= this.latest) return;
    this.latest = index;
    this.frames.set(index, data);
  }

  private rewind(index: number): void {
    const fromTicks =
      this.originTicks + samplesToTicks(index * this.frameSamples, this.track.audio.sampleRate) - REWIND_TICKS;
    this.units = this.track.units(fromTicks)[Symbol.iterator]();
    this.earliest = Math.ceil(this.positionAt(fromTicks) / this.frameSamples);
    this.latest = -Infinity;
    this.frames.clear();
  }
}

/**
 * An edit opens a reader for every event, and a decoder is costly to make, so a track's readers take turns with one.
 */
export type SharedDecoders = Map<SoundTrack, { decoder: Layer2Decoder; reader: Layer2Reader; index: number }>;

export class Layer2Reader extends FrameReader {
  constructor(
    track: SoundTrack,
    fromTicks: number,
    private readonly decoders: SharedDecoders = new Map(),
  ) {
    super(track, fromTicks, track.audio.channels, FRAME_SAMPLES);
  }

  protected decode(index: number): void {
    const last = this.decoders.get(this.track);
    const decoder = last?.decoder ?? new Layer2Decoder(audioModule(), this.channels);
    // The filters remember less than a frame.
    if (last?.reader !== this || last.index !== index - 1) decoder.decode(this.frame(index - 1));
    this.blocks.set(index, decoder.decode(this.frame(index)).slice());
    this.decoders.set(this.track, { decoder, reader: this, index });
  }
}

class Ac3Reader extends FrameReader {
  private batch = FIRST_AC3_BATCH;

  constructor(
    track: SoundTrack,
    fromTicks: number,
    channels: number,
    private readonly name: string,
  ) {
    super(track, fromTicks, channels, AC3_FRAME_SAMPLES);
  }

  protected decode(index: number): void {
    if (!this.frame(index)) return;
    // The frame before supplies the first block's overlap.
    const before = this.frame(index - 1);
    const frames = before ? [before] : [];
    const skipped = frames.length;
    while (frames.length < this.batch) {
      const frame = this.frame(index + frames.length - skipped);
      if (!frame) break;
      frames.push(frame);
    }
    this.batch = Math.min(2 * this.batch, LAST_AC3_BATCH);
    const samples = decodeAc3(frames, { sampleRate: this.track.audio.sampleRate, channels: this.channels }, this.name);
    const values = AC3_FRAME_SAMPLES * this.channels;
    for (let n = skipped; n < frames.length; n++) {
      this.blocks.set(index + n - skipped, samples.subarray(n * values, (n + 1) * values));
    }
  }
}

/**
 * A reader that is ready to give the sound from `fromTicks` on. Surround AC-3 is mixed down if it has more than
 * `maxChannels`.
 */
export function openReader(
  track: SoundTrack,
  name: string,
  fromTicks: number,
  maxChannels: number,
  decoders?: SharedDecoders,
): SoundReader {
  if (track.kind === 'layer2') return new Layer2Reader(track, fromTicks, decoders);
  if (track.kind === 'pcm') return new PcmReader(track, fromTicks);
  return new Ac3Reader(track, fromTicks, Math.min(track.audio.channels, maxChannels), name);
}

/** Mono goes to both of a pair, a pair mixes to mono, and otherwise channels keep their numbers. */
export function withChannels(samples: Float32Array, from: number, to: number): Float32Array {
  if (from === to) return samples;
  const count = samples.length / from;
  const kept = Math.min(from, to);
  const result = new Float32Array(count * to);
  for (let n = 0; n < count; n++) {
    if (to === 1) {
      result[n] = (samples[n * from] + samples[n * from + 1]) / 2;
    } else if (from === 1) {
      result[n * to] = samples[n];
      result[n * to + 1] = samples[n];
    } else {
      for (let channel = 0; channel < kept; channel++) result[n * to + channel] = samples[n * from + channel];
    }
  }
  return result;
}

function* samplesFromStart(track: SoundTrack, name: string, channels: number): Generator<Float32Array> {
  const reader = openReader(track, name, -TICKS_PER_SECOND, channels);
  let position = Math.round(ticksToSamples(-reader.originTicks, track.audio.sampleRate));
  while (reader.reaches(position)) {
    let count = 4 * FRAME_SAMPLES;
    while (!reader.reaches(position + count - 1)) count--;
    yield withChannels(reader.read(position, count), reader.channels, channels);
    position += count;
  }
}

/** A track's samples from the first picture's time to the track's end. */
export function pcmOf(track: SoundTrack, name: string, channels = track.audio.channels): PcmSource {
  return { name, sampleRate: track.audio.sampleRate, channels, chunks: samplesFromStart(track, name, channels) };
}
