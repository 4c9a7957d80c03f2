// Spends a frame's bits a step at a time, always where a bit takes most off the weighted noise.
import { CRC_BITS, HEADER_BITS } from './bitstream';
import {
  allocationBits,
  allocationOf,
  bound,
  channels,
  clearAllocation,
  codedChannels,
  hasCrc,
  levelsFor,
  levelsOf,
  sblimit,
  setAllocation,
  SLOTS,
  SUBBANDS,
  tripletBits,
  unitOf,
  UNITS,
} from './frame';
import { weightOf } from './masking';
import { codingError, quantise } from './quantiser';
import {
  chooseScfsi,
  fitScaleFactors,
  followScaleFactors,
  GUIDED_HEADROOM_STEPS,
  leadingUnit,
  sideBitsOf,
  unitEnergy,
} from './scale-factors';

/** A quantiser can be no better than the one before it by chance, so a step may skip this many. */
const MAX_SKIPPED = 2;

/** f32[unit]: what the next step gains for each bit, or 0 where there is none. */
const GAINS: usize = memory.data(UNITS * 4, 16);
const STEPS: usize = memory.data(UNITS * 16, 16);

/** A unit's squared error now, and its next step. */
@unmanaged
class Step {
  error: f32;
  nextError: f32;
  nextAllocation: i32;
  bits: i32;
}

@inline
function stepOf(unit: i32): Step {
  return changetype<Step>(STEPS + unit * 16);
}

@inline
function isShared(unit: i32): bool {
  return channels == 2 && (unit & (SUBBANDS - 1)) >= bound;
}

@inline
function bitsFor(unit: i32, allocation: i32): i32 {
  if (!allocation) return 0;
  return (
    (SLOTS / 3) * tripletBits(levelsFor(unit, allocation)) +
    sideBitsOf(unit) +
    (isShared(unit) ? sideBitsOf(unit ^ SUBBANDS) : 0)
  );
}

/**
 * A shared sub-band is allocated through its leading unit, whose noise the other channel gets too, at its own level.
 */
@inline
function effectiveWeight(unit: i32): f32 {
  if (!isShared(unit)) return weightOf(unit);
  return (
    weightOf(unit) +
    (weightOf(unit ^ SUBBANDS) * unitEnergy(unit ^ SUBBANDS)) / (unitEnergy(unit) + f32.MIN_NORMAL_VALUE)
  );
}

function planStep(unit: i32): void {
  const step = stepOf(unit);
  const allocation = allocationOf(unit);
  const last = min((1 << allocationBits(unit)) - 1, allocation + 1 + MAX_SKIPPED);
  let gain: f32 = 0;
  for (let next = allocation + 1; next <= last && step.error > 0; next++) {
    const error = fitScaleFactors(unit, levelsFor(unit, next), 0);
    const bits = bitsFor(unit, next) - bitsFor(unit, allocation);
    const candidate = ((step.error - error) * effectiveWeight(unit)) / <f32>bits;
    if (candidate > gain) {
      gain = candidate;
      step.nextError = error;
      step.nextAllocation = next;
      step.bits = bits;
    }
    if (error < <f32>0.7 * step.error) break;
  }
  store<f32>(GAINS + unit * 4, gain);
}

/**
 * The unit whose step gains most, or -1. Gains are not negative, so they order as integers, with the unit in their low
 * bits.
 */
function bestUnit(): i32 {
  const high = i32x4.splat(~(UNITS - 1));
  let units = i32x4(0, 1, 2, 3);
  let best = i32x4.splat(0);
  for (let at = GAINS; at < GAINS + UNITS * 4; at += 16) {
    best = i32x4.max_s(best, v128.or(v128.and(v128.load(at), high), units));
    units = i32x4.add(units, i32x4.splat(4));
  }
  best = i32x4.max_s(best, v128.shuffle<i32>(best, best, 2, 3, 0, 1));
  const winner = max(i32x4.extract_lane(best, 0), i32x4.extract_lane(best, 1));
  return winner < UNITS ? -1 : winner & (UNITS - 1);
}

/** Sets the scale factors and the codes for the allocation, and gives the frame's weighted noise. */
function finish(headroom: i32): f32 {
  for (let subband = 0; subband < sblimit; subband++) {
    for (let channel = 0; channel < codedChannels(subband); channel++) {
      const unit = isShared(subband) ? leadingUnit(subband) : unitOf(channel, subband);
      if (!allocationOf(unit)) continue;
      fitScaleFactors(unit, levelsOf(unit), headroom);
      if (isShared(unit)) followScaleFactors(unit);
    }
  }
  quantise();
  let noise: f32 = 0;
  for (let unit = 0; unit < channels * SUBBANDS; unit++) noise += weightOf(unit) * codingError(unit);
  return noise;
}

/** Makes all the decisions for a frame of `frameBits`, and its codes. Gives its weighted noise. */
export function allocate(frameBits: i32): f32 {
  let spare = frameBits - HEADER_BITS - (hasCrc ? CRC_BITS : 0);
  clearAllocation();
  memory.fill(GAINS, 0, UNITS * 4);
  for (let subband = 0; subband < sblimit; subband++) {
    for (let channel = 0; channel < channels; channel++) chooseScfsi(unitOf(channel, subband));
    for (let channel = 0; channel < codedChannels(subband); channel++) {
      const unit = isShared(subband) ? leadingUnit(subband) : unitOf(channel, subband);
      spare -= allocationBits(unit);
      stepOf(unit).error = unitEnergy(unit);
      planStep(unit);
    }
  }
  for (let unit = bestUnit(); unit >= 0; unit = bestUnit()) {
    const step = stepOf(unit);
    if (step.bits > spare) {
      store<f32>(GAINS + unit * 4, 0);
      continue;
    }
    spare -= step.bits;
    step.error = step.nextError;
    setAllocation(unit, step.nextAllocation);
    if (isShared(unit)) setAllocation(unit ^ SUBBANDS, step.nextAllocation);
    planStep(unit);
  }
  return finish(0);
}

/**
 * Keeps the allocation and scfsi that were unpacked, and fits the scale factors to SAMPLES. Gives the weighted noise.
 */
export function followAllocation(): f32 {
  return finish(GUIDED_HEADROOM_STEPS);
}
