// Band-limited interpolation with a Kaiser-windowed sinc, for other sample rates and for varispeed.
import { PcmBuffer, type PcmSource } from './pcm.js';

const ZERO_CROSSINGS = 32;
const TABLE_STEPS = 256;
/** About 90 dB of stop band. */
const KAISER_BETA = 9;
/** Of the lower Nyquist frequency; the filter's transition then ends at it. */
const CUTOFF = 0.92;
const BLOCK_SAMPLES = 4096;

let sincTable: Float32Array | undefined;

function besselI0(x: number): number {
  let [sum, term] = [1, 1];
  for (let k = 1; k < 32; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}

function makeSincTable(): Float32Array {
  return Float32Array.from({ length: ZERO_CROSSINGS * TABLE_STEPS + 2 }, (_, n) => {
    const x = n / TABLE_STEPS;
    const window = x < ZERO_CROSSINGS ? besselI0(KAISER_BETA * Math.sqrt(1 - (x / ZERO_CROSSINGS) ** 2)) / besselI0(KAISER_BETA) : 0;
    return n === 0 ? 1 : (window * Math.sin(Math.PI * x)) / (Math.PI * x);
  });
}

/** Interleaved samples from any position. What is given is valid until the next call. */
export type SampleReader = (position: number, count: number) => Float32Array;

/** How far to either side of a position `interpolate` reads. */
export function interpolationReach(step: number): number {
  return Math.ceil((ZERO_CROSSINGS / CUTOFF) * Math.max(Math.abs(step), 1));
}

/** The sound at `position`, `position + step` and so on. Neither need be whole, and the step may be negative. */
export function interpolate(read: SampleReader, channels: number, position: number, step: number, count: number): Float32Array {
  const table = (sincTable ??= makeSincTable());
  const bandwidth = CUTOFF / Math.max(Math.abs(step), 1);
  const reach = interpolationReach(step);
  const first = Math.floor(Math.min(position, position + step * (count - 1))) - reach;
  const input = read(first, Math.ceil(Math.abs(step) * count) + 2 * reach + 2);
  const output = new Float32Array(count * channels);
  const weights = new Float32Array(2 * reach);
  for (let n = 0; n < count; n++) {
    const centre = position + n * step - first;
    const start = Math.floor(centre) - reach + 1;
    for (let tap = 0; tap < weights.length; tap++) {
      const place = Math.min(Math.abs(start + tap - centre) * bandwidth, ZERO_CROSSINGS) * TABLE_STEPS;
      const index = place | 0;
      weights[tap] = table[index] + (table[index + 1] - table[index]) * (place - index);
    }
    for (let channel = 0; channel < channels; channel++) {
      let sum = 0;
      for (let tap = 0, at = start * channels + channel; tap < weights.length; tap++, at += channels) sum += weights[tap] * input[at];
      output[n * channels + channel] = sum * bandwidth;
    }
  }
  return output;
}

/** The same sound at another sample rate, with no delay. */
export function resampled(source: PcmSource, sampleRate: number): PcmSource {
  if (sampleRate === source.sampleRate) return source;
  const step = source.sampleRate / sampleRate;
  function* chunks(): Generator<Float32Array> {
    const pcm = new PcmBuffer(source.chunks, source.channels);
    try {
      for (let done = 0; pcm.reaches(Math.floor(done * step)); done += BLOCK_SAMPLES) {
        let count = BLOCK_SAMPLES;
        while (!pcm.reaches(Math.floor((done + count - 1) * step))) count--;
        pcm.release(Math.floor(done * step) - interpolationReach(step));
        yield interpolate((position, length) => pcm.read(position, length), source.channels, done * step, step, count);
      }
    } finally {
      pcm.close();
    }
  }
  return { ...source, sampleRate, sampleCount: source.sampleCount && Math.ceil(source.sampleCount / step), chunks: chunks() };
}
