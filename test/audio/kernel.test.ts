// Each SIMD routine of the audio kernel against a plain reference.
import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { AudioKernel, audioModule, FRAME_SAMPLES, frameHeader, WINDOW_SAMPLES } from '#audio';
import { coded, largestDifference, music, noise, tone } from './support.js';

const { abs, cos, floor, max, min, PI, round, sin } = Math;
const SUBBANDS = 32;
const SLOTS = 36;
const TAPS = 512;

/** The standard's window. The conformance streams and ffmpeg vouch for its values. */
const HALF_WINDOW = /\(\[([^\]]+)\]/
  .exec(readFileSync('libs/kernel/assembly/audio/window.ts', 'utf8'))[1]
  .match(/-?\d+/g)
  .map(Number);
const BASES = Array.from({ length: SUBBANDS }, (_, k) =>
  Float64Array.from(
    { length: TAPS },
    (_, n) => (HALF_WINDOW[min(n, TAPS - n)] / 65536) * cos(((2 * k + 1) * (n + 16) * PI) / 64),
  ),
);

function open() {
  const kernel = new AudioKernel(audioModule());
  const { buffer } = kernel.exports.memory;
  const { SAMPLES, CODES, WEIGHTS } = kernel.exports;
  const samples = new Float32Array(buffer, SAMPLES.value, 64 * SLOTS);
  const weights = new Float32Array(buffer, WEIGHTS.value, 64);
  return { kernel, ...kernel, samples, weights, codes: new Int32Array(buffer, CODES.value, 64 * SLOTS) };
}

const INPUTS = [
  ['random', () => noise(1)],
  ['full-scale', () => ((random) => () => (random() < 0 ? -1 : 1))(noise(2))],
];
const SHAPES = INPUTS.flatMap(([name, source]) => [1, 2].map((channels) => [name, channels, source]));

test.each(SHAPES)(
  'synthesis of %s samples in %i channels is the sum of the basis functions',
  (_name, channels, source) => {
    const { exports, samples, pcm } = open();
    const next = source();
    const expected = new Float64Array(3 * FRAME_SAMPLES * channels);
    exports.configure(0, channels, 32, false);
    for (const frame of [0, 1]) {
      for (let at = 0; at < channels * SUBBANDS * SLOTS; at++) {
        const unit = floor(at / SLOTS);
        const start = frame * FRAME_SAMPLES + 32 * (at % SLOTS);
        const value = next();
        samples[at] = value;
        for (let n = 0; n < TAPS; n++) expected[(start + n) * channels + (unit >> 5)] += value * BASES[unit & 31][n];
      }
      exports.synthesise(channels);
      const values = FRAME_SAMPLES * channels;
      expect(largestDifference(pcm.subarray(0, values), expected.subarray(frame * values))).toBeLessThan(2e-5);
    }
  },
);

test.each(SHAPES)(
  'analysis of %s samples in %i channels is their product with the basis functions',
  (_name, channels, source) => {
    const { exports, samples, pcm } = open();
    pcm.set(pcm.map(source()));
    exports.analyse(channels);
    const expected = Float64Array.from({ length: channels * SUBBANDS * SLOTS }, (_, at) => {
      const unit = floor(at / SLOTS);
      return (
        BASES[unit & 31].reduce((sum, tap, n) => sum + tap * pcm[(32 * (at % SLOTS) + n) * channels + (unit >> 5)], 0) /
        SUBBANDS
      );
    });
    expect(largestDifference(samples, expected)).toBeLessThan(1e-6);
  },
);

test.each([64000, 384000])('at %i bit/s, quantising gives each sample its nearest code, and clips', (bitRate) => {
  const { kernel, exports, samples, codes } = open();
  const frame = coded(music(4000), { bitRate, mode: 'stereo' })[1];
  kernel.load(frame, frameHeader(frame));
  exports.unpackDecisions();
  const valuesOf = (code) => (codes.fill(code), exports.dequantise(), samples.slice());
  const lowest = valuesOf(0);
  const far = valuesOf(2 ** 16);
  const steps = lowest.map((low, at) => (far[at] - low) / 2 ** 16);
  const tops = lowest.map((low, at) => round((-2 * low) / steps[at]));
  const random = noise(3);
  const wanted = tops.map((top) => round(top * (0.5 + 0.7 * random())));
  samples.set(wanted.map((code, at) => lowest[at] + (code + 0.45 * random()) * steps[at]));
  exports.quantise();
  const used = [...steps.keys()].filter((at) => steps[at] > 0);
  expect(used.length).toBeGreaterThan(200);
  expect(used.map((at) => codes[at])).toEqual(used.map((at) => max(0, min(wanted[at], tops[at]))));
});

test.each([5, 9])('rounding off %i bits, and parity above them, agree with integer arithmetic', (bits) => {
  const { exports, pcm, block } = open();
  const count = 2 * FRAME_SAMPLES;
  const random = noise(bits);
  const extremes = [2 ** 24, -(2 ** 24), 2 ** 23 - 1, -(2 ** 23), -1, 0];
  const integers = Array.from({ length: count }, (_, n) => extremes[n] ?? round(2 ** 23 * random()));
  const read = () => Array.from(pcm.subarray(0, count), (value) => (value * 2 ** 23) | 0);
  pcm.set(integers.map((value) => value / 2 ** 23));
  exports.clearLowBits(count, bits, true);
  const cleared = integers.map((value) => min(max(value, -(2 ** 23)) + 2 ** (bits - 1), 2 ** 23 - 1) & (-1 << bits));
  expect(read()).toEqual(cleared);

  const message = block.map(() => 256 * random());
  block.set(message);
  exports.embedBlock(count, bits - 1, true);
  const parity = (value) => (value & 0xffffff).toString(2).replaceAll('0', '').length & 1;
  const carrier = (value, n) => (parity(value) ^ ((message[n >> 3] >> (n & 7)) & 1)) << (bits - 1);
  const nibble = (n) => (message[count / 8 + (n >> 1)] >> (4 * (n & 1))) & 15;
  expect(read()).toEqual(cleared.map((value, n) => value | carrier(value, n) | nibble(n)));

  block.fill(0);
  exports.extractBlock(count, bits - 1);
  exports.extractOverflow(count);
  expect(block).toEqual(message);
  const wordAt = (bit) => Number((Buffer.from(message).readBigUInt64LE(bit >> 3) >> BigInt(bit & 7)) & 0xffffffffn);
  for (const sample of [0, 1, 2, 3, 4, 517, 1130]) {
    expect(exports.findSync(wordAt(2 * sample), 2, bits - 1)).toBe(sample);
  }
});

/** The masking model, written from its description with a direct transform and a direct spreading sum. */
function plainWeights(window, channel) {
  const hertz = (bin) => (bin * 48000) / 1024;
  const bark = (bin) => 13 * Math.atan(0.00076 * hertz(bin)) + 3.5 * Math.atan((hertz(bin) / 7500) ** 2);
  const ratio = (decibels) => 10 ** (decibels / 10);
  const partitions = [];
  for (let first = 0, end = 1; first < 512; first = end++) {
    const low = bark(max(first - 0.5, 0));
    while (end < 512 && end - first < 32 && bark(end - 0.5) - low < 0.45) end++;
    const k = hertz(max((first + end - 1) / 2, 1)) / 1000;
    const quiet = ratio(3.64 * k ** -0.8 - 6.5 * Math.exp(-0.6 * (k - 3.3) ** 2) + 0.001 * k ** 3.6 - 92) / 2;
    partitions.push({
      bins: Array.from({ length: end - first }, (_, n) => first + n),
      centre: (low + bark(end - 0.5)) / 2,
      quiet,
    });
  }
  const weights = new Float64Array(SUBBANDS);
  for (const start of [16, 592]) {
    const windowed = Float64Array.from(
      { length: 1024 },
      (_, n) => window[2 * (start + n) + channel] * sin((PI * n) / 1024) ** 2,
    );
    const along = (wave, bin) => windowed.reduce((sum, value, n) => sum + value * wave((PI * bin * n) / 512), 0);
    const power = Array.from(
      { length: 512 },
      (_, bin) => (2 * (along(cos, bin) ** 2 + along(sin, bin) ** 2)) / (0.375 * 1024 ** 2),
    );
    const isPeak = (bin) =>
      [-3, -2, -1, 1, 2, 3].every((n) => power[bin] > (power[bin + n] ?? 0) * (abs(n) > 1 ? 5 : 1));
    const index = (bin, z) => ratio([bin - 1, bin, bin + 1].some(isPeak) ? -6.025 - 0.275 * z : -2.025 - 0.175 * z);
    const maskers = partitions.map(({ bins, centre }) =>
      bins.reduce((sum, bin) => sum + power[bin] * index(bin, centre), 0),
    );
    for (const { bins, centre, quiet } of partitions) {
      const spread = (from) => ratio(min(12 * (from - centre), 27 * (centre - from)));
      const mask = partitions.reduce((sum, other, n) => sum + maskers[n] * spread(other.centre), quiet);
      for (const bin of bins) weights[bin >> 4] += 1 / mask;
    }
  }
  return weights;
}

test('the masking weights are those of the plain model', () => {
  const { exports, pcm, weights } = open();
  const loud = tone(WINDOW_SAMPLES, 1000);
  const notes = music(WINDOW_SAMPLES);
  pcm.set(notes.map((value, at) => value + (at & 1 ? loud[at] : 0)));
  exports.prepareMasking(48000);
  exports.measureMasking(2);
  for (const channel of [0, 1]) {
    plainWeights(pcm, channel).forEach((weight, subband) =>
      expect(weights[channel * SUBBANDS + subband] / weight).toBeCloseTo(1, 2),
    );
  }
});

test('the noise that allocation reports is the weighted error of its codes, and falls as bits are added', () => {
  const { kernel, exports, pcm, samples, weights } = open();
  const [frame] = coded(music(1), { bitRate: 384000 });
  exports.prepareMasking(48000);
  let before = Infinity;
  for (const bits of [600, 2000, 5000, 9216]) {
    pcm.set(music(WINDOW_SAMPLES));
    exports.analyse(2);
    exports.measureMasking(2);
    exports.measureParts();
    kernel.load(frame, frameHeader(frame));
    const reported = exports.allocate(bits);
    const used = exports.packCodes(exports.packDecisions());
    expect(bits - used).toBeGreaterThanOrEqual(0);
    expect(bits - used).toBeLessThan(80);
    const original = samples.slice();
    exports.dequantise();
    const error = original.reduce((sum, value, at) => sum + weights[floor(at / SLOTS)] * (value - samples[at]) ** 2, 0);
    expect(error / reported).toBeCloseTo(1, 3);
    expect(reported).toBeLessThan(before);
    before = reported;
  }
});
