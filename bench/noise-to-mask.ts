// The noise-to-mask ratio of ITU-R BS.1387's basic ear model, for sound at 48 kHz. It shares nothing with the encoder's
// model.
const SIZE = 2048;
const HOP = SIZE / 2;
const SAMPLE_RATE = 48000;
const BIN_HERTZ = SAMPLE_RATE / SIZE;
const BANDS = 109;
const BAND_BARKS = 0.25;
const FULL_SCALE_DB_SPL = 92;
const LOWER_SLOPE_DB_PER_BARK = 27;
/** Maskers add as their energies to this power. */
const ADDITIVITY = 0.4;
const DISTURBED_DB = 1.5;

export interface NoiseToMask {
  /** Over all bands and frames. Below 0 dB, noise is on average masked. */
  totalDecibels: number;
  /** The share of frames in which some band's noise is 1.5 dB or more above its mask. */
  disturbedShare: number;
}

const power = (decibels: number): number => 10 ** (decibels / 10);
const table = (length: number, value: (n: number) => number): Float64Array =>
  Float64Array.from({ length }, (_, n) => value(n));
const bandHertz = (band: number): number =>
  Math.min(650 * Math.sinh(Math.asinh(80 / 650) + (band * BAND_BARKS) / 7), 18000);

const CENTRES = table(BANDS, (band) => bandHertz(band + 0.5));
const EDGE_BINS = table(BANDS + 1, (band) => bandHertz(band) / BIN_HERTZ + 0.5);
const COSINES = table(SIZE, (n) => Math.cos((2 * Math.PI * n) / SIZE));
const OUTER_EAR = table(HOP, (bin) => {
  const k = (bin * BIN_HERTZ) / 1000;
  const decibels = -0.6 * 3.64 * k ** -0.8 + 6.5 * Math.exp(-0.6 * (k - 3.3) ** 2) - 0.001 * k ** 3.6;
  return Math.sqrt(power(FULL_SCALE_DB_SPL + decibels)) / (SIZE / 4);
});
const INTERNAL_NOISE = CENTRES.map((hertz) => power(1.456 * (hertz / 1000) ** -0.8));
const DECAYS = CENTRES.map((hertz) => Math.exp(-HOP / SAMPLE_RATE / (0.008 + (100 / hertz) * 0.022)));
const MASK_OFFSETS = table(BANDS, (band) => power(-Math.max(3, 0.25 * band * BAND_BARKS)));
const FLAT_SPREAD = spread(table(BANDS, () => 1));

/** The magnitudes, as the inner ear gets them, of one channel's window from the sample `start`. */
function spectrum(samples: Float32Array, channels: number, start: number): Float64Array {
  const real = new Float64Array(SIZE);
  const imaginary = new Float64Array(SIZE);
  for (let n = 0, reversed = 0; n < SIZE; n++) {
    real[reversed] = (samples[start + n * channels] * (1 - COSINES[n])) / 2;
    for (let bit = HOP; bit > 0; bit >>= 1) {
      reversed ^= bit;
      if (reversed & bit) break;
    }
  }
  for (let span = 1; span < SIZE; span *= 2) {
    for (let a = 0; a < SIZE; a = (a + 1 + span) & ~span) {
      const b = a + span;
      const turn = (a % span) * (HOP / span);
      const cos = COSINES[turn];
      const sin = COSINES[turn + SIZE / 4];
      const x = real[b] * cos - imaginary[b] * sin;
      const y = real[b] * sin + imaginary[b] * cos;
      real[b] = real[a] - x;
      imaginary[b] = imaginary[a] - y;
      real[a] += x;
      imaginary[a] += y;
    }
  }
  return OUTER_EAR.map((gain, bin) => gain * Math.sqrt(real[bin] ** 2 + imaginary[bin] ** 2));
}

function bandEnergies(magnitudes: Float64Array): Float64Array {
  return CENTRES.map((_, band) => {
    const low = EDGE_BINS[band];
    const high = EDGE_BINS[band + 1];
    let sum = 0;
    for (let bin = Math.floor(low); bin < high; bin++) {
      sum += magnitudes[bin] ** 2 * (Math.min(bin + 1, high) - Math.max(bin, low));
    }
    return sum;
  });
}

function spread(energies: Float64Array): Float64Array {
  const sums = new Float64Array(BANDS);
  const down = power(-LOWER_SLOPE_DB_PER_BARK * BAND_BARKS);
  energies.forEach((energy, band) => {
    const up = power((-24 - 230 / CENTRES[band] + 2 * Math.log10(energy)) * BAND_BARKS);
    const area = (1 - down ** (band + 1)) / (1 - down) + (1 - up ** (BANDS - band)) / (1 - up) - 1;
    const [peak, rise, fall] = [energy / area, up, down].map((value) => value ** ADDITIVITY);
    for (let to = band, level = peak; to < BANDS; to++, level *= rise) sums[to] += level;
    for (let to = band - 1, level = peak * fall; to >= 0; to--, level *= fall) sums[to] += level;
  });
  return sums.map((sum) => sum ** (1 / ADDITIVITY));
}

/** Both are interleaved and aligned, full scale being 1. */
export function noiseToMask(reference: Float32Array, coded: Float32Array, channels: number): NoiseToMask {
  const frames = Math.floor(Math.min(reference.length, coded.length) / channels / HOP) - 1;
  let total = 0;
  let disturbed = 0;
  for (let channel = 0; channel < channels; channel++) {
    const lingering = new Float64Array(BANDS);
    for (let frame = 0; frame < frames; frame++) {
      const [clean, noisy] = [reference, coded].map((samples) =>
        spectrum(samples, channels, frame * HOP * channels + channel),
      );
      const excitation = spread(bandEnergies(clean).map((energy, band) => energy + INTERNAL_NOISE[band]));
      const ratios = bandEnergies(clean.map((magnitude, bin) => magnitude - noisy[bin])).map((noise, band) => {
        const now = excitation[band] / FLAT_SPREAD[band];
        lingering[band] += (1 - DECAYS[band]) * (now - lingering[band]);
        return noise / (Math.max(lingering[band], now) * MASK_OFFSETS[band]);
      });
      total += ratios.reduce((sum, ratio) => sum + ratio) / BANDS;
      disturbed += Number(Math.max(...ratios) >= power(DISTURBED_DB));
    }
  }
  return { totalDecibels: 10 * Math.log10(total / frames / channels), disturbedShare: disturbed / frames / channels };
}
