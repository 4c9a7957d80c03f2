import {
  AudioKernel,
  audioModule,
  FRAME_SAMPLES,
  frameHeader,
  Layer2Decoder,
  TAIL_SAMPLES,
  WINDOW_SAMPLES,
} from '#audio';
import { Derivation } from './derivation.js';
import { ignoredBitsOf, InBandWriter, type MoleForm } from './in-band.js';
import { readOffsetTag } from './offset-tag.js';
import { openingField } from './record.js';
import { AudioSideFileWriter } from './side-file.js';

export interface MoleDecoderOptions {
  sampleRate: number;
  channels: number;
  /** The PCM's depth. At 24 bits the MOLE is in the 20th, and at 16 in the 16th. */
  bitDepth: 16 | 24;
  /** No MOLE in the samples. */
  plain?: boolean;
  /** Where to write a side file. */
  side?: { write(bytes: Uint8Array): void };
  /** The sample at which the first frame starts. Silence fills the time before it, and what is before 0 is left out. */
  start?: number;
}

export interface MoleDecoderCounts {
  frames: number;
  /** Damaged, or missing from the stream. */
  mutedFrames: number;
  /** Sub-band samples that the PCM alone does not give back. */
  correctedCodes: number;
  /** Frames whose record needs the bits below the 20th. */
  overflowingFrames: number;
  /** Frames whose record did not fit, and that will not come back as the same bytes. */
  inexactFrames: number;
}

/** Decodes Layer II to PCM that can be coded back into the same bytes. */
export class MoleDecoder {
  readonly counts: MoleDecoderCounts = {
    frames: 0,
    mutedFrames: 0,
    correctedCodes: 0,
    overflowingFrames: 0,
    inexactFrames: 0,
  };
  private readonly decoder: Layer2Decoder;
  private readonly rounder = new AudioKernel(audioModule());
  private readonly derivation: Derivation;
  private readonly inBand: InBandWriter | undefined;
  private readonly side: AudioSideFileWriter | undefined;
  /** What the PCM is rounded to, and what of that the derivation ignores. */
  private readonly clearedBits: number;
  private offsetSamples = 0;
  private opening: Uint8Array | undefined;

  constructor(private readonly options: MoleDecoderOptions) {
    const { sampleRate, channels, bitDepth, plain, side } = options;
    const form: MoleForm = bitDepth === 16 ? 16 : 20;
    this.clearedBits = plain ? 24 - bitDepth : ignoredBitsOf(form);
    this.decoder = new Layer2Decoder(audioModule(), channels);
    this.derivation = new Derivation(channels);
    this.inBand = plain ? undefined : new InBandWriter(channels, form);
    this.side = side && new AudioSideFileWriter(side, { sampleRate, channels, ignoredBits: this.clearedBits });
  }

  /**
   * Gives 1152 samples for each frame, or for each gap (`undefined`), and then the filters' tail, without which the
   * last frame could not be derived. A chunk is valid until the next is asked for.
   */
  *decode(frames: Iterable<Uint8Array | undefined>): Generator<Float32Array> {
    const { channels, start = 0 } = this.options;
    const values = FRAME_SAMPLES * channels;
    for (let left = start * channels; left > 0; left -= values) yield new Float32Array(Math.min(left, values));

    const blocks = new Float32Array(2 * values);
    const window = blocks.subarray(0, WINDOW_SAMPLES * channels);
    let position = start - FRAME_SAMPLES;
    let previous: Uint8Array | undefined;
    for (const frame of withEnd(frames)) {
      blocks.copyWithin(0, values);
      blocks.set(this.rounded(this.decoder.decode(frame ?? undefined)), values);
      if (previous) this.mark(previous, window, position, frame === null);
      if (position >= start && position > -FRAME_SAMPLES) {
        yield blocks.subarray(Math.max(-position, 0) * channels, values);
      }
      position += FRAME_SAMPLES;
      previous = frame ?? undefined;
      if (frame === undefined) this.counts.mutedFrames++;
    }
    if (position >= 0) yield window.subarray(values);
    this.side?.finish(position >= 0 ? position + TAIL_SAMPLES : 0);
    this.counts.mutedFrames += this.decoder.mutedFrames;
    this.counts.correctedCodes = this.derivation.correctedCodes;
  }

  private rounded(samples: Float32Array): Float32Array {
    const { exports, pcm } = this.rounder;
    pcm.set(samples);
    exports.clearLowBits(samples.length, this.clearedBits, true);
    return pcm.subarray(0, samples.length);
  }

  /** Records the frame whose samples start `window`, in them and in the side file. */
  private mark(frame: Uint8Array, window: Float32Array, position: number, last: boolean): void {
    const { counts, inBand, side, opening } = this;
    this.offsetSamples = readOffsetTag(frame) ?? this.offsetSamples;
    this.opening = position < 0 ? frame : undefined;
    if (position > -FRAME_SAMPLES) counts.frames++;
    if (position < 0 || !(inBand || side)) return;
    if ((frameHeader(frame)?.channels ?? Infinity) > this.options.channels) {
      counts.inexactFrames++;
      return;
    }
    const record = this.derivation.describe(frame, window, this.clearedBits);
    record.last = last;
    record.offsetSamples = this.offsetSamples;
    if (opening && position > 0) record.opening = openingField(opening, position);
    side?.add(position, record);
    const fit = inBand?.embed(window.subarray(0, FRAME_SAMPLES * this.options.channels), record);
    if (fit === 'overflow') counts.overflowingFrames++;
    if (fit === 'partial') counts.inexactFrames++;
  }
}

/** The items, then `null`. */
function* withEnd<Item>(items: Iterable<Item>): Generator<Item | null> {
  yield* items;
  yield null;
}
