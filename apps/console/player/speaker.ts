import { FRAME_SAMPLES, Layer2Decoder } from '#audio';
import { fetchKernel, kernelModule } from '../browser/kernel.js';
import type { SoundPosition, SoundTrack } from './material.js';

const FRAMES_IN_BUFFER = 8;
const AHEAD_SECONDS = 0.5;
/** Sound further than this from the picture is started again at the right place. */
const MOST_DRIFT_SECONDS = 0.06;

/** Sound that is playing without a break. */
interface Run {
  track: SoundTrack;
  /** The context's time at the track's first sample. */
  origin: number;
  nextUnit: number;
  decoder: Layer2Decoder;
  sources: Set<AudioBufferSourceNode>;
  /** Each channel's peak, by unit, until it is heard. */
  peaks: Map<number, number[]>;
}

/** Plays Layer II sound in step with a position that the player gives it many times a second. */
export class Speaker {
  private output: { context: AudioContext; gain: GainNode } | undefined;
  private readonly decoders = new Map<number, Layer2Decoder>();
  private ready = false;
  private run: Run | undefined;
  private muted = false;

  /** Fetches what `follow` will need. Sound that cannot be had is silence; the pictures report a lost service. */
  prepare(position: SoundPosition | undefined): void {
    if (!position) return;
    const { units, sampleRate } = position.track;
    const unit = Math.floor((position.seconds * sampleRate) / FRAME_SAMPLES);
    Promise.all([fetchKernel('audio'), units.load(unit), units.load(unit + FRAMES_IN_BUFFER)]).then(
      () => {
        this.ready = true;
      },
      () => undefined,
    );
  }

  /** Gives each channel's peak at the position, full scale being 1. */
  follow(position: SoundPosition | undefined): number[] {
    const context = position && this.ready ? this.contextFor(position.track) : undefined;
    if (!position || context?.state !== 'running') {
      this.stop();
      return [];
    }
    const { track, seconds } = position;
    const origin = context.currentTime - (context.outputLatency || 0) - seconds;
    if (this.run?.track !== track || Math.abs(this.run.origin - origin) > MOST_DRIFT_SECONDS) {
      this.start(track, origin, seconds);
    }
    const run = this.run as Run;
    const unitSeconds = FRAME_SAMPLES / track.sampleRate;
    while (run.nextUnit * unitSeconds < seconds + AHEAD_SECONDS) {
      if (!this.schedule(run)) break;
    }
    const heard = Math.floor(seconds / unitSeconds);
    for (const unit of run.peaks.keys()) if (unit < heard) run.peaks.delete(unit);
    return run.peaks.get(heard) ?? [];
  }

  stop(): void {
    for (const source of this.run?.sources ?? []) source.stop();
    this.run = undefined;
  }

  setMuted(muted: boolean): void {
    this.muted = muted;
    if (this.output) this.output.gain.gain.value = muted ? 0 : 1;
  }

  close(): void {
    this.stop();
    void this.output?.context.close();
    this.output = undefined;
  }

  /** The context runs at the track's own rate, as buffers that are resampled one by one click where they meet. */
  private contextFor({ sampleRate }: SoundTrack): AudioContext {
    if (this.output?.context.sampleRate === sampleRate) return this.output.context;
    this.close();
    const context = new AudioContext({ sampleRate });
    this.output = { context, gain: new GainNode(context, { gain: this.muted ? 0 : 1 }) };
    this.output.gain.connect(context.destination);
    return context;
  }

  private start(track: SoundTrack, origin: number, seconds: number): void {
    this.stop();
    const { channels, sampleRate } = track;
    const decoder = this.decoders.get(channels) ?? new Layer2Decoder(kernelModule('audio'), channels);
    this.decoders.set(channels, decoder);
    decoder.reset();
    const nextUnit = Math.max(0, Math.floor((seconds * sampleRate) / FRAME_SAMPLES));
    this.run = {
      track,
      origin: Math.round(origin * sampleRate) / sampleRate,
      nextUnit,
      decoder,
      sources: new Set(),
      peaks: new Map(),
    };
  }

  /** Queues the run's next buffer, if its frames are here. */
  private schedule(run: Run): boolean {
    const { units, sampleRate } = run.track;
    const { context, gain } = this.output as NonNullable<Speaker['output']>;
    const length = Math.min(FRAMES_IN_BUFFER, units.total - run.nextUnit);
    const frames = Array.from({ length }, (_, n) => units.peek(run.nextUnit + n));
    if (!frames.length || frames.includes(undefined)) return false;
    const startsAt = run.origin + (run.nextUnit * FRAME_SAMPLES) / sampleRate;
    const source = new AudioBufferSourceNode(context, { buffer: decodeBuffer(run, frames) });
    source.connect(gain);
    source.onended = () => run.sources.delete(source);
    source.start(Math.max(startsAt, context.currentTime), Math.max(0, context.currentTime - startsAt));
    run.sources.add(source);
    return true;
  }
}

function decodeBuffer(run: Run, frames: (Uint8Array | undefined)[]): AudioBuffer {
  const { channels, sampleRate } = run.track;
  const buffer = new AudioBuffer({ length: frames.length * FRAME_SAMPLES, numberOfChannels: channels, sampleRate });
  frames.forEach((frame, n) => {
    const interleaved = run.decoder.decode(frame);
    const peaks = Array.from({ length: channels }, (_, channel) => {
      const samples = buffer.getChannelData(channel).subarray(n * FRAME_SAMPLES);
      let peak = 0;
      for (let at = 0; at < FRAME_SAMPLES; at++) {
        samples[at] = interleaved[at * channels + channel];
        peak = Math.max(peak, Math.abs(samples[at]));
      }
      return peak;
    });
    run.peaks.set(run.nextUnit, peaks);
    run.nextUnit++;
  });
  return buffer;
}
