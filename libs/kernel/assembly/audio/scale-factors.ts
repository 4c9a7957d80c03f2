// Chooses scale factors by the error that they really give. With few levels it pays to clip a peak for a finer step.
import {
  LAST_SCALE_FACTOR,
  PART_BYTES,
  partOffset,
  PARTS,
  SAMPLES,
  scaleFactor,
  scaleFactorCount,
  scaleIndexOf,
  scfsiOf,
  sendsScaleFactor,
  setScaleIndex,
  setScfsi,
  SUBBANDS,
  UNITS,
} from './frame';
import { nearestStep, stepSize, sumOfLanes } from './quantiser';

/** Six bits spread over 36 samples buy 1 dB, so a further scale factor must lower the noise by more than that. */
const SCALE_FACTOR_PRICE: f32 = 1.26;
/** A first coder's scale factor can lie this many steps above the peak of its own coarse output. */
export const GUIDED_HEADROOM_STEPS = 3;

/** u8[unit][4]: the smallest scale factor above each part's peak. */
const PEAK_INDEXES: usize = memory.data(UNITS * 4, 16);
/** f32[unit][4] */
const ENERGIES: usize = memory.data(UNITS * 16, 16);

@inline
export function peakIndexOf(unit: i32, part: i32): i32 {
  return load<u8>(PEAK_INDEXES + unit * 4 + part);
}

@inline
function energyOf(unit: i32, part: i32): f32 {
  return load<f32>(ENERGIES + unit * 16 + part * 4);
}

@inline
export function unitEnergy(unit: i32): f32 {
  return sumOfLanes(v128.load(ENERGIES + unit * 16));
}

@inline
function indexAbove(peak: f32): i32 {
  // Each octave holds three scale factors, so the exponent leaves two comparisons.
  const top = min(max(3 * (127 - <i32>(reinterpret<u32>(peak) >>> 23)), 0), LAST_SCALE_FACTOR - 2);
  return top + <i32>(scaleFactor(top + 1) >= peak) + <i32>(scaleFactor(top + 2) >= peak);
}

/** Finds the peak and the energy of every part of SAMPLES. */
export function measureParts(): void {
  for (let unit = 0; unit < UNITS; unit++) {
    for (let part = 0; part < PARTS; part++) {
      const samples = SAMPLES + partOffset(unit, part);
      const a = v128.load(samples);
      const b = v128.load(samples, 16);
      const c = v128.load(samples, 32);
      let peaks = f32x4.pmax(f32x4.pmax(f32x4.abs(a), f32x4.abs(b)), f32x4.abs(c));
      peaks = f32x4.pmax(peaks, v128.shuffle<f32>(peaks, peaks, 2, 3, 0, 1));
      peaks = f32x4.pmax(peaks, v128.shuffle<f32>(peaks, peaks, 1, 0, 3, 2));
      store<u8>(PEAK_INDEXES + unit * 4 + part, indexAbove(f32x4.extract_lane(peaks, 0)));
      store<f32>(
        ENERGIES + unit * 16 + part * 4,
        sumOfLanes(f32x4.add(f32x4.add(f32x4.mul(a, a), f32x4.mul(b, b)), f32x4.mul(c, c))),
      );
    }
  }
}

/** Chooses which parts share a scale factor. */
export function chooseScfsi(unit: i32): void {
  const a = squared(scaleFactor(peakIndexOf(unit, 0)));
  const b = squared(scaleFactor(peakIndexOf(unit, 1)));
  const c = squared(scaleFactor(peakIndexOf(unit, 2)));
  const separate = (a + b + c) * squared(SCALE_FACTOR_PRICE);
  const firstTwo = (max(a, b) * 2 + c) * SCALE_FACTOR_PRICE;
  const lastTwo = (a + 2 * max(b, c)) * SCALE_FACTOR_PRICE;
  const all = max(a, max(b, c)) * 3;
  const least = min(min(separate, all), min(firstTwo, lastTwo));
  if (least == all) setScfsi(unit, 2);
  else if (least == firstTwo) setScfsi(unit, 1);
  else setScfsi(unit, least == lastTwo ? 3 : 0);
}

@inline
function squared(value: f32): f32 {
  return value * value;
}

@inline
export function sideBitsOf(unit: i32): i32 {
  return 2 + 6 * scaleFactorCount(scfsiOf(unit));
}

/** The part after the last that shares `part`'s scale factor. */
@inline
function groupEnd(unit: i32, part: i32): i32 {
  do part++;
  while (part < PARTS && !sendsScaleFactor(scfsiOf(unit), part));
  return part;
}

@inline
function squaredError(samples: v128, gain: v128, reach: v128): v128 {
  const steps = f32x4.mul(samples, gain);
  const error = f32x4.sub(steps, nearestStep(steps, reach));
  return f32x4.mul(error, error);
}

@inline
function errorWith(first: usize, end: usize, scaleIndex: i32, levels: i32): f32 {
  const step = stepSize(scaleIndex, levels);
  const gain = f32x4.splat(1 / step);
  const reach = f32x4.splat(<f32>(levels >> 1));
  let sum = f32x4.splat(0);
  for (let at = first; at < end; at += PART_BYTES) {
    const two = f32x4.add(squaredError(v128.load(at), gain, reach), squaredError(v128.load(at, 16), gain, reach));
    sum = f32x4.add(sum, f32x4.add(two, squaredError(v128.load(at, 32), gain, reach)));
  }
  return sumOfLanes(sum) * step * step;
}

/**
 * Sets a unit's best scale factors for a quantiser, trying `headroom` steps above the peak too. Gives the squared
 * error.
 */
export function fitScaleFactors(unit: i32, levels: i32, headroom: i32): f32 {
  const clippingSteps = i32(levels <= 3) + i32(levels <= 9) + i32(levels <= 63);
  let total: f32 = 0;
  for (let part = 0; part < PARTS;) {
    const end = groupEnd(unit, part);
    let peakIndex = LAST_SCALE_FACTOR;
    for (let member = part; member < end; member++) peakIndex = min(peakIndex, peakIndexOf(unit, member));
    let least = f32.MAX_VALUE;
    let best = peakIndex;
    const last = min(peakIndex + max(clippingSteps, min(headroom, 1)), LAST_SCALE_FACTOR);
    for (let index = max(peakIndex - headroom, 0); index <= last; index++) {
      const error = errorWith(SAMPLES + partOffset(unit, part), SAMPLES + partOffset(unit, end), index, levels);
      best = select(index, best, error < least);
      least = select(error, least, error < least);
    }
    for (; part < end; part++) setScaleIndex(unit, part, best);
    total += least;
  }
  return total;
}

/** The louder of a sub-band's two units. */
@inline
export function leadingUnit(subband: i32): i32 {
  return unitEnergy(subband) >= unitEnergy(subband + SUBBANDS) ? subband : subband + SUBBANDS;
}

/** Intensity stereo: gives the other channel the scale factors that keep its level in step with the leading one's. */
export function followScaleFactors(leader: i32): void {
  const unit = leader ^ SUBBANDS;
  for (let part = 0; part < PARTS;) {
    const end = groupEnd(unit, part);
    let wanted: f32 = 0;
    let given = f32.MIN_NORMAL_VALUE;
    for (let member = part; member < end; member++) {
      wanted += energyOf(unit, member);
      given += energyOf(leader, member) / squared(scaleFactor(scaleIndexOf(leader, member)));
    }
    // Half a step down turns "the next above" into "the nearest".
    const index = indexAbove(sqrt(wanted / given) * <f32>0.8909);
    for (; part < end; part++) setScaleIndex(unit, part, index);
  }
}
