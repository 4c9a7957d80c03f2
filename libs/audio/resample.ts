// Band-limited interpolation with a Kaiser-windowed sinc, for other sample rates and for varispeed.
import { PcmBuffer, type PcmSource } from './pcm.js';

const ZERO_CROSSINGS = 32;
const TABLE_STEPS = 256;
/** About 90 dB of stop band. */
const KAISER_BETA = 9;
/** Of the lower Nyquist frequency; the filter's transition then ends at it. */
const CUTOFF = 0.92;
/** Positions are rounded to this many parts of a sample. */
const PHASES = 2 ** 16;
const MAX_KEPT_FILTERS = 4096;
const BLOCK_SAMPLES = 4096;

let sincTable: Float32Array | undefined;

function besselI0(x: number): number {
  let sum = 1;
  let term = 1;
  for (let k = 1; k < 32; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

function makeSincTable(): Float32Array {
  return Float32Array.from({ length: ZERO_CROSSINGS * TABLE_STEPS + 2 }, (_, n) => {
    const x = n / TABLE_STEPS;
    const window =
      x < ZERO_CROSSINGS ? besselI0(KAISER_BETA * Math.sqrt(1 - (x / ZERO_CROSSINGS) ** 2)) / besselI0(KAISER_BETA) : 0;
    return n === 0 ? 1 : (window * Math.sin(Math.PI * x)) / (Math.PI * x);
  });
}

/** Interleaved samples from any position. What is given is valid until the next call. */
export type SampleReader = (position: number, count: number) => Float32Array;

/** Reads sound at a steady step, which need not be whole and may be negative. */
export class Interpolator {
  /** How far to either side of a position it reads. */
  readonly reach: number;
  private readonly bandwidth: number;
  /** The filter for each phase met so far. Steps between real sample rates have only a few hundred. */
  private readonly filters = new Map<number, Float32Array>();

  constructor(private readonly step: number) {
    this.bandwidth = CUTOFF / Math.max(Math.abs(step), 1);
    this.reach = Math.ceil(ZERO_CROSSINGS / this.bandwidth);
  }

  /** The sound at `position`, `position + step` and so on. */
  samples(read: SampleReader, channels: number, position: number, count: number): Float32Array {
    const { step, reach } = this;
    const first = Math.floor(Math.min(position, position + step * (count - 1))) - reach;
    const input = read(first, Math.ceil(Math.abs(step) * count) + 2 * reach + 2);
    const output = new Float32Array(count * channels);
    for (let n = 0; n < count; n++) {
      const centre = position + n * step - first;
      const whole = centre | 0;
      const filter = this.filter(((centre - whole) * PHASES + 0.5) | 0);
      for (let channel = 0; channel < channels; channel++) {
        output[n * channels + channel] = filtered(input, (whole - reach + 1) * channels + channel, channels, filter);
      }
    }
    return output;
  }

  private filter(phase: number): Float32Array {
    const { filters, reach, bandwidth } = this;
    let filter = filters.get(phase);
    if (filter) return filter;
    sincTable ??= makeSincTable();
    const table = sincTable;
    filter = new Float32Array(2 * reach);
    for (let tap = 0; tap < filter.length; tap++) {
      const place = Math.min(Math.abs(tap + 1 - reach - phase / PHASES) * bandwidth, ZERO_CROSSINGS) * TABLE_STEPS;
      const index = place | 0;
      filter[tap] = bandwidth * (table[index] + (table[index + 1] - table[index]) * (place - index));
    }
    if (filters.size < MAX_KEPT_FILTERS) filters.set(phase, filter);
    return filter;
  }
}

/** Filters have an even length. Two sums run side by side, as each addition must wait for the one before. */
function filtered(input: Float32Array, start: number, stride: number, filter: Float32Array): number {
  let even = 0;
  let odd = 0;
  for (let tap = 0, at = start; tap < filter.length; tap += 2, at += 2 * stride) {
    even += filter[tap] * input[at];
    odd += filter[tap + 1] * input[at + stride];
  }
  return even + odd;
}

/** The same sound at another sample rate, with no delay. */
export function resampled(source: PcmSource, sampleRate: number): PcmSource {
  if (sampleRate === source.sampleRate) return source;
  const step = source.sampleRate / sampleRate;
  function* chunks(): Generator<Float32Array> {
    const pcm = new PcmBuffer(source.chunks, source.channels);
    const interpolator = new Interpolator(step);
    try {
      for (let done = 0; pcm.reaches(Math.floor(done * step)); done += BLOCK_SAMPLES) {
        let count = BLOCK_SAMPLES;
        while (!pcm.reaches(Math.floor((done + count - 1) * step))) count--;
        pcm.release(Math.floor(done * step) - interpolator.reach);
        yield interpolator.samples(
          (position, length) => pcm.read(position, length),
          source.channels,
          done * step,
          count,
        );
      }
    } finally {
      pcm.close();
    }
  }
  return {
    ...source,
    sampleRate,
    sampleCount: source.sampleCount && Math.ceil(source.sampleCount / step),
    chunks: chunks(),
  };
}
