// The psychoacoustic model. It gives each unit a weight: how much a unit of noise power there adds to the frame's
// noise-to-mask ratio, summed over partitions of the Bark scale. Tones and noise mask differently, with the indexes of
// ISO/IEC 11172-3 model 1. The four lanes are the two halves of the frame in each of the two channels.
import { PCM, SUBBANDS, UNITS } from './frame';

const FFT_SIZE = 1024;
const FFT_BITS = 10;
/** A real transform is done as a complex one of half the size. */
const POINTS = FFT_SIZE / 2;
const BINS = FFT_SIZE / 2;
const BINS_PER_SUBBAND = BINS / SUBBANDS;
/** Where the two transforms start in the window: each is centred on half of the frame. */
const FIRST_START = 16;
const SECOND_START = FIRST_START + 576;
const MAX_PARTITIONS = 64;
const PARTITION_BARKS = 0.45;
const LOWER_SLOPE_DB_PER_BARK = 27.0;
const UPPER_SLOPE_DB_PER_BARK = 12.0;
/** How loud a full-scale sine is taken to be played. */
const FULL_SCALE_DB_SPL = 92.0;
/** A peak that is 7 dB above the bins two and three away is a tone. */
const TONE_RATIO: f32 = 5;
const GUARD_BYTES = 4 * 16;

/** f32[unit] */
export const WEIGHTS: usize = memory.data(UNITS * 4, 16);

const HANN: usize = memory.data(FFT_SIZE * 4, 16);
/** cos and -sin of 2 pi n / FFT_SIZE. */
const TWIDDLES: usize = memory.data(BINS * 8, 16);
const REVERSED: usize = memory.data(POINTS * 2, 16);
/** Real and imaginary vectors by turns. */
const SPECTRUM: usize = memory.data(POINTS * 32, 16);
const POWER: usize = memory.data(BINS * 16 + 2 * GUARD_BYTES, 16) + GUARD_BYTES;
const TONAL: usize = memory.data(BINS * 16 + 2 * GUARD_BYTES, 16) + GUARD_BYTES;
const MASKERS: usize = memory.data(MAX_PARTITIONS * 16, 16);
const MASKS: usize = memory.data(MAX_PARTITIONS * 16, 16);
const PARTITIONS: usize = memory.data(MAX_PARTITIONS * 32, 16);
const SUBBAND_WEIGHTS: usize = memory.data(SUBBANDS * 16, 16);

@unmanaged
class Partition {
  firstBin: i32;
  endBin: i32;
  toneIndex: f32;
  noiseIndex: f32;
  /** What is left of a mask after the step up from the partition below, and after the step down to it. */
  upward: f32;
  downward: f32;
  quiet: f32;
}

let partitionCount: i32 = 0;

@inline
function partitionAt(index: i32): Partition {
  return changetype<Partition>(PARTITIONS + index * 32);
}

function bark(hertz: f64): f64 {
  return 13 * Math.atan(0.00076 * hertz) + 3.5 * Math.atan((hertz * hertz) / (7500 * 7500));
}

function powerOf(decibels: f64): f32 {
  return <f32>Math.pow(10, decibels / 10);
}

/** Terhardt's threshold in quiet, as a share of full scale. It rises at the top as in ITU-R BS.1387: for young ears. */
function quietThreshold(hertz: f64): f32 {
  const k = hertz / 1000;
  const level = 3.64 * Math.pow(k, -0.8) - 6.5 * Math.exp(-0.6 * (k - 3.3) * (k - 3.3)) + 0.001 * Math.pow(k, 3.6);
  return powerOf(level - FULL_SCALE_DB_SPL) / 2;
}

function prepareTransform(): void {
  // The scale makes the bins' powers add up to the mean square of the samples.
  const scale = Math.sqrt(2 / (0.375 * FFT_SIZE * FFT_SIZE)) / 2;
  for (let n = 0; n < FFT_SIZE; n++) {
    store<f32>(HANN + n * 4, <f32>(scale * (0.5 - 0.5 * Math.cos((2 * Math.PI * n) / FFT_SIZE))));
  }
  for (let n = 0; n < POINTS; n++) {
    store<f32>(TWIDDLES + n * 8, <f32>Math.cos((2 * Math.PI * n) / FFT_SIZE));
    store<f32>(TWIDDLES + n * 8, <f32>-Math.sin((2 * Math.PI * n) / FFT_SIZE), 4);
    store<u16>(REVERSED + n * 2, (load<u16>(REVERSED + (n >> 1) * 2) >> 1) | ((n & 1) << (FFT_BITS - 2)));
  }
}

export function prepareMasking(sampleRate: i32): void {
  prepareTransform();
  const binHertz = <f64>sampleRate / FFT_SIZE;
  let previousCentre = 0.0;
  partitionCount = 0;
  for (let bin = 0; bin < BINS; partitionCount++) {
    const partition = partitionAt(partitionCount);
    const low = bark(max(bin - 0.5, 0) * binHertz);
    partition.firstBin = bin;
    // Near the top the Bark scale is so flat that a partition would span many sub-bands.
    do bin++;
    while (
      bin < BINS &&
      bin - partition.firstBin < 2 * BINS_PER_SUBBAND &&
      bark((bin - 0.5) * binHertz) - low < PARTITION_BARKS
    );
    const high = bark((bin - 0.5) * binHertz);
    const centre = (low + high) / 2;
    partition.endBin = bin;
    partition.toneIndex = powerOf(-6.025 - 0.275 * centre);
    partition.noiseIndex = powerOf(-2.025 - 0.175 * centre);
    partition.upward = powerOf(-UPPER_SLOPE_DB_PER_BARK * (centre - previousCentre));
    partition.downward = powerOf(-LOWER_SLOPE_DB_PER_BARK * (centre - previousCentre));
    partition.quiet = quietThreshold(max((partition.firstBin + bin - 1) / 2.0, 1) * binHertz);
    previousCentre = centre;
  }
}

@inline
function windowedSamples(n: i32, pcmChannels: i32): v128 {
  const stride = pcmChannels * 4;
  const early = v128.load64_zero(PCM + (FIRST_START + n) * stride);
  const late = v128.load64_zero(PCM + (SECOND_START + n) * stride);
  return f32x4.mul(v128.shuffle<f32>(early, late, 0, 4, 1, 5), v128.load32_splat(HANN + n * 4));
}

function transform(pcmChannels: i32): void {
  for (let n = 0; n < POINTS; n++) {
    const point = SPECTRUM + <usize>load<u16>(REVERSED + n * 2) * 32;
    v128.store(point, windowedSamples(2 * n, pcmChannels));
    v128.store(point, windowedSamples(2 * n + 1, pcmChannels), 16);
  }
  for (let span = 1; span < POINTS; span *= 2) {
    const gap = <usize>span * 32;
    const twiddleStride = (BINS / span) * 8;
    for (let k = 0; k < span; k++) {
      const cos = v128.load32_splat(TWIDDLES + k * twiddleStride);
      const sin = v128.load32_splat(TWIDDLES + k * twiddleStride, 4);
      for (let a = SPECTRUM + k * 32; a < SPECTRUM + POINTS * 32; a += 2 * gap) {
        const bReal = v128.load(a + gap);
        const bImaginary = v128.load(a + gap, 16);
        const aReal = v128.load(a);
        const aImaginary = v128.load(a, 16);
        const real = f32x4.sub(f32x4.mul(bReal, cos), f32x4.mul(bImaginary, sin));
        const imaginary = f32x4.add(f32x4.mul(bReal, sin), f32x4.mul(bImaginary, cos));
        v128.store(a, f32x4.add(aReal, real));
        v128.store(a, f32x4.add(aImaginary, imaginary), 16);
        v128.store(a + gap, f32x4.sub(aReal, real));
        v128.store(a + gap, f32x4.sub(aImaginary, imaginary), 16);
      }
    }
  }
}

/** Separates the transforms of the even and the odd samples, and joins them into each bin's power. */
function measurePower(): void {
  for (let bin = 0; bin < BINS; bin++) {
    const point = SPECTRUM + bin * 32;
    const mirror = SPECTRUM + ((POINTS - bin) & (POINTS - 1)) * 32;
    const cos = v128.load32_splat(TWIDDLES + bin * 8);
    const sin = v128.load32_splat(TWIDDLES + bin * 8, 4);
    const evenReal = f32x4.add(v128.load(point), v128.load(mirror));
    const evenImaginary = f32x4.sub(v128.load(point, 16), v128.load(mirror, 16));
    const oddReal = f32x4.add(v128.load(point, 16), v128.load(mirror, 16));
    const oddImaginary = f32x4.sub(v128.load(mirror), v128.load(point));
    const real = f32x4.add(evenReal, f32x4.sub(f32x4.mul(oddReal, cos), f32x4.mul(oddImaginary, sin)));
    const imaginary = f32x4.add(evenImaginary, f32x4.add(f32x4.mul(oddReal, sin), f32x4.mul(oddImaginary, cos)));
    v128.store(POWER + bin * 16, f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary)));
  }
}

function findTones(): void {
  for (let at: usize = 0; at < <usize>BINS * 16; at += 16) {
    const bin = POWER + at;
    const near = f32x4.pmax(v128.load(bin - 16), v128.load(bin, 16));
    const far = f32x4.pmax(
      f32x4.pmax(v128.load(bin - 48), v128.load(bin - 32)),
      f32x4.pmax(v128.load(bin, 32), v128.load(bin, 48)),
    );
    v128.store(TONAL + at, f32x4.gt(v128.load(bin), f32x4.pmax(near, f32x4.mul(far, f32x4.splat(TONE_RATIO)))));
  }
}

function gatherMaskers(): void {
  for (let index = 0; index < partitionCount; index++) {
    const partition = partitionAt(index);
    const toneIndex = f32x4.splat(partition.toneIndex);
    const noiseIndex = f32x4.splat(partition.noiseIndex);
    let sum = f32x4.splat(0);
    for (let at = <usize>partition.firstBin * 16; at < <usize>partition.endBin * 16; at += 16) {
      // The window spreads a tone over the bins on either side.
      const tonal = v128.or(v128.load(TONAL + at), v128.or(v128.load(TONAL + at - 16), v128.load(TONAL + at, 16)));
      sum = f32x4.add(sum, f32x4.mul(v128.load(POWER + at), v128.bitselect(toneIndex, noiseIndex, tonal)));
    }
    v128.store(MASKERS + index * 16, sum);
  }
}

/** Both slopes are straight in decibels, so spreading is one recursive pass each way. */
function spread(): void {
  let carried = f32x4.splat(0);
  for (let index = 0; index < partitionCount; index++) {
    carried = f32x4.add(v128.load(MASKERS + index * 16), f32x4.mul(carried, f32x4.splat(partitionAt(index).upward)));
    v128.store(MASKS + index * 16, f32x4.add(carried, f32x4.splat(partitionAt(index).quiet)));
  }
  carried = f32x4.splat(0);
  for (let index = partitionCount - 1; index >= 0; index--) {
    v128.store(MASKS + index * 16, f32x4.add(v128.load(MASKS + index * 16), carried));
    carried = f32x4.mul(f32x4.add(carried, v128.load(MASKERS + index * 16)), f32x4.splat(partitionAt(index).downward));
  }
}

/** Sets WEIGHTS from the window in PCM. */
export function measureMasking(pcmChannels: i32): void {
  transform(pcmChannels);
  measurePower();
  findTones();
  gatherMaskers();
  spread();
  memory.fill(SUBBAND_WEIGHTS, 0, SUBBANDS * 16);
  for (let index = 0; index < partitionCount; index++) {
    const partition = partitionAt(index);
    const weight = f32x4.div(f32x4.splat(1), v128.load(MASKS + index * 16));
    for (let bin = partition.firstBin; bin < partition.endBin; bin++) {
      const sum = SUBBAND_WEIGHTS + (bin / BINS_PER_SUBBAND) * 16;
      v128.store(sum, f32x4.add(v128.load(sum), weight));
    }
  }
  // Adding the halves' weights lets the quieter half rule, which keeps noise from running ahead of an attack.
  for (let subband = 0; subband < SUBBANDS; subband++) {
    const sum = SUBBAND_WEIGHTS + subband * 16;
    store<f32>(WEIGHTS + subband * 4, load<f32>(sum) + load<f32>(sum, 4));
    store<f32>(WEIGHTS + (SUBBANDS + subband) * 4, load<f32>(sum, 8) + load<f32>(sum, 12));
  }
}

@inline
export function weightOf(unit: i32): f32 {
  return load<f32>(WEIGHTS + unit * 4);
}
