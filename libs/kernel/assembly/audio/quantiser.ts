// Between SAMPLES and CODES. A code c of n levels stands for (c - (n - 1) / 2) * 2 / n times the scale factor (11172-3
// 2.4.3.3.4).
import {
  bound,
  channels,
  codedChannels,
  CODES,
  levelsOf,
  PART_BYTES,
  partOffset,
  PARTS,
  ROW_BYTES,
  SAMPLES,
  sblimit,
  scaleFactor,
  scaleIndexOf,
  SUBBANDS,
  unitOf,
} from './frame';

const CHANNEL_BYTES = SUBBANDS * ROW_BYTES;

@inline
export function sumOfLanes(vector: v128): f32 {
  const pairs = f32x4.add(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

@inline
export function stepSize(scaleIndex: i32, levels: i32): f32 {
  return (2 * scaleFactor(scaleIndex)) / <f32>levels;
}

/** The nearest whole number of steps within the quantiser's range. */
@inline
export function nearestStep(steps: v128, reach: v128): v128 {
  return f32x4.nearest(f32x4.pmax(f32x4.pmin(steps, reach), f32x4.neg(reach)));
}

/** The address of the codes that a unit's part is made from. */
@inline
function codesFor(unit: i32, part: i32): usize {
  const subband = unit & (SUBBANDS - 1);
  return CODES + partOffset(subband < bound ? unit : subband, part);
}

@inline
function valuesAt(codes: usize, middle: v128, step: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(v128.load(codes), middle)), step);
}

export function silence(): void {
  memory.fill(SAMPLES, 0, 2 * CHANNEL_BYTES);
}

export function dequantise(): void {
  silence();
  for (let unit = 0; unit < channels * SUBBANDS; unit++) {
    const levels = levelsOf(unit);
    if (!levels) continue;
    const middle = i32x4.splat(levels >> 1);
    for (let part = 0; part < PARTS; part++) {
      const step = f32x4.splat(stepSize(scaleIndexOf(unit, part), levels));
      const codes = codesFor(unit, part);
      const samples = SAMPLES + partOffset(unit, part);
      for (let at: usize = 0; at < <usize>PART_BYTES; at += 16) {
        v128.store(samples + at, valuesAt(codes + at, middle, step));
      }
    }
  }
}

/** Gives each sample its nearest code. A code that both channels share is the least-squares fit to the two. */
export function quantise(): void {
  // Adding 2^23 to a small whole number leaves it in the mantissa, which is much quicker than a saturating conversion.
  const mantissa = i32x4.splat(0x7fffff);
  for (let subband = 0; subband < sblimit; subband++) {
    const shared = channels == 2 && subband >= bound;
    for (let channel = 0; channel < codedChannels(subband); channel++) {
      const unit = unitOf(channel, subband);
      const levels = levelsOf(unit);
      if (!levels) continue;
      const reach = f32x4.splat(<f32>(levels >> 1));
      const bias = f32x4.add(reach, f32x4.splat(8388608));
      for (let part = 0; part < PARTS; part++) {
        const step = stepSize(scaleIndexOf(unit, part), levels);
        const otherStep: f32 = shared ? stepSize(scaleIndexOf(unit + SUBBANDS, part), levels) : 0;
        const norm = step * step + otherStep * otherStep;
        const gain = f32x4.splat(step / norm);
        const otherGain = f32x4.splat(otherStep / norm);
        for (let at = partOffset(unit, part), end = at + PART_BYTES; at < end; at += 16) {
          let steps = f32x4.mul(v128.load(SAMPLES + at), gain);
          if (shared) steps = f32x4.add(steps, f32x4.mul(v128.load(SAMPLES + at, CHANNEL_BYTES), otherGain));
          v128.store(CODES + at, v128.and(f32x4.add(nearestStep(steps, reach), bias), mantissa));
        }
      }
    }
  }
}

/** The squared error between a unit's SAMPLES and what its CODES stand for. */
export function codingError(unit: i32): f32 {
  const levels = levelsOf(unit);
  const middle = i32x4.splat(levels >> 1);
  let sum = f32x4.splat(0);
  for (let part = 0; part < PARTS; part++) {
    const step = f32x4.splat(levels ? stepSize(scaleIndexOf(unit, part), levels) : 0);
    const codes = codesFor(unit, part);
    const samples = SAMPLES + partOffset(unit, part);
    for (let at: usize = 0; at < <usize>PART_BYTES; at += 16) {
      const error = f32x4.sub(v128.load(samples + at), valuesAt(codes + at, middle, step));
      sum = f32x4.add(sum, f32x4.mul(error, error));
    }
  }
  return sumOfLanes(sum);
}
