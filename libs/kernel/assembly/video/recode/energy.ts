// The squared error in each block of the current macroblock, and what coding it is likely to cost.
import { absoluteDifference, addBytes, loadTwoRows, sad16 } from '../../common/distortion';
import { sumOfLanes16, sumOfLanes32 } from '../../common/lanes';
import { blockOffset, blockStride, cbToCr, lineStride } from '../picture/geometry';
import { FRAME_PICTURE, picture } from '../picture/picture';
import { current, settings } from './state';

/** A block with more energy than this many bits are worth is likely to be coded. */
const KNEE_BITS: f32 = 120;

/** Room for eight blocks' energies, as 32-bit floats. */
export const ENERGIES_BYTES = 32;

@inline
function squaresOfLow(bytes: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_u(bytes), i16x8.extend_low_i8x16_u(bytes));
}

@inline
function squaresOfHigh(bytes: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.extend_high_i8x16_u(bytes), i16x8.extend_high_i8x16_u(bytes));
}

/** The energies of two blocks side by side: of luma, or of Cb and Cr. */
@inline
function measurePair(prediction: usize, offset: i32, stride: i32, chroma: bool, energies: usize): void {
  const wanted = settings.wanted;
  const gap = cbToCr();
  let left = i32x4.splat(0);
  let right = i32x4.splat(0);
  for (let line = 0; line < 8; line++, offset += stride) {
    const a = wanted + offset;
    const b = prediction + offset;
    const gaps = absoluteDifference(
      chroma ? loadTwoRows(a, a + gap) : v128.load(a),
      chroma ? loadTwoRows(b, b + gap) : v128.load(b),
    );
    left = i32x4.add(left, squaresOfLow(gaps));
    right = i32x4.add(right, squaresOfHigh(gaps));
  }
  const halves = i32x4.add(i32x4.shuffle(left, right, 0, 4, 1, 5), i32x4.shuffle(left, right, 2, 6, 3, 7));
  v128.store64_lane(energies, f32x4.convert_i32x4_s(i32x4.add(halves, i32x4.shuffle(halves, halves, 2, 3, 0, 1))), 0);
}

export function measureLuma(prediction: usize, fieldDct: i32, energies: usize): void {
  const stride = blockStride(fieldDct, 0);
  measurePair(prediction, current.luma, stride, false, energies);
  measurePair(prediction, blockOffset(current.luma, 0, fieldDct, 2), stride, false, energies + 8);
}

export function measureChroma(prediction: usize, fieldDct: i32, energies: usize): void {
  for (let block = 4; block < picture.blockCount; block += 2) {
    measurePair(
      prediction,
      blockOffset(0, current.cb, fieldDct, block),
      blockStride(fieldDct, block),
      true,
      energies + block * 4,
    );
  }
}

/** What intra coding has to convey: the energy about each block's mean, for the first `blocks`. */
export function measureVariance(fieldDct: i32, blocks: i32, energies: usize): void {
  for (let block = 0; block < blocks; block++) {
    const stride = blockStride(fieldDct, block);
    let samples = settings.wanted + blockOffset(current.luma, current.cb, fieldDct, block);
    let sums = i16x8.splat(0);
    let squares = i32x4.splat(0);
    for (let line = 0; line < 8; line++, samples += stride) {
      const row = v128.load8x8_u(samples);
      sums = i16x8.add(sums, row);
      squares = i32x4.add(squares, i32x4.dot_i16x8_s(row, row));
    }
    const sum = sumOfLanes16(sums);
    store<f32>(energies + block * 4, <f32>(sumOfLanes32(squares) - ((sum * sum) >> 6)));
  }
}

@inline
export function sumOfFloats(lanes: v128): f32 {
  const halves = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

/**
 * The likely distortion plus weighted bits of four luma blocks. A weak block is left uncoded and costs its energy; past
 * a knee, coding it makes the cost grow as the square root.
 */
@inline
export function likelyCost(energies: usize): f32 {
  const energy = v128.load(energies);
  const knee = f32x4.splat(KNEE_BITS * current.lambda);
  const root = f32x4.sqrt(f32x4.mul(energy, knee));
  return sumOfFloats(v128.bitselect(energy, f32x4.sub(f32x4.add(root, root), knee), f32x4.lt(energy, knee)));
}

@inline
export function mayUseFieldDct(): bool {
  return picture.structure == FRAME_PICTURE && !picture.framePredFrameDct;
}

/** Whether lines of one field are more alike than neighbouring lines, in the samples. */
export function samplesPreferFieldDct(): bool {
  const samples = settings.wanted + current.luma;
  const stride = lineStride();
  return (
    sad16(samples, stride, samples + 2 * stride, stride, 14) < sad16(samples, stride, samples + stride, stride, 14)
  );
}

/** A line of the residual, halved and offset so that it fits in bytes. */
@inline
function residualLine(prediction: usize, offset: i32): v128 {
  return i8x16.avgr_u(v128.load(settings.wanted + offset), v128.not(v128.load(prediction + offset)));
}

export function residualPrefersFieldDct(prediction: usize): bool {
  const stride = lineStride();
  let above = residualLine(prediction, current.luma);
  let middle = residualLine(prediction, current.luma + stride);
  let inFrame = i16x8.splat(0);
  let inField = i16x8.splat(0);
  for (let line = 2; line < 16; line++) {
    const below = residualLine(prediction, current.luma + line * stride);
    inFrame = addBytes(inFrame, absoluteDifference(middle, below));
    inField = addBytes(inField, absoluteDifference(above, below));
    above = middle;
    middle = below;
  }
  return sumOfLanes16(inField) < sumOfLanes16(inFrame);
}
