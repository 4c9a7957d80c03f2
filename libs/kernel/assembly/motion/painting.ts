// Paints windows of two pictures, moved along a vector, onto a canvas of weighted sums.
import { absoluteDifference } from '../common/distortion';
import { Vector, xOf, yOf } from './field';
import {
  chromaShiftX,
  chromaShiftY,
  componentPlane,
  halfSample,
  halved,
  height,
  MARGIN,
  planeBytes,
  stride,
  width,
  WINDOW,
  withinMargins,
} from './geometry';

/** A sample whose two pictures differ by this much has a quarter of the weight of one where they agree. */
const TOLERATED_DIFFERENCE: f32 = 24;
const ROW_BYTES = 16;
const WINDOW_BYTES = WINDOW * ROW_BYTES;
const earlierSamples = memory.data(WINDOW_BYTES, 16);
const laterSamples = memory.data(WINDOW_BYTES, 16);
/** The differences between the two, with two spare rows above and below. */
const differences = memory.data(WINDOW_BYTES + 4 * ROW_BYTES, 16) + 2 * ROW_BYTES;
const weights = memory.data(WINDOW_BYTES * 4, 16);
/** sin^2, so that windows half a window apart add up to one. */
// prettier-ignore
const TAPER = memory.data<f32>([
  0.0096, 0.0843, 0.2222, 0.4025, 0.5975, 0.7778, 0.9157, 0.9904,
  0.9904, 0.9157, 0.7778, 0.5975, 0.4025, 0.2222, 0.0843, 0.0096,
], 16);

/** The canvas's planes of floats, laid out as a picture's planes are. */
const enum Sum {
  Luma,
  Cb,
  Cr,
  LumaWeight,
  ChromaWeight,
  Count,
}

let canvas: usize = 0;
let earlier: usize = 0;
let later: usize = 0;
let phase: f32 = 0;

export function canvasBytes(): i32 {
  return 4 * Sum.Count * planeBytes;
}

@inline
function sumAt(sum: Sum, x: i32, y: i32): usize {
  return canvas + 4 * (sum * planeBytes + (y + MARGIN) * stride + x + MARGIN);
}

export function beginCanvas(address: usize, earlierPicture: usize, laterPicture: usize, atPhase: f32): void {
  canvas = address;
  earlier = earlierPicture;
  later = laterPicture;
  phase = atPhase;
  for (let sum = 0; sum < Sum.Count; sum++) {
    const isLuma = sum == Sum.Luma || sum == Sum.LumaWeight;
    const rows = halved(height, isLuma ? 0 : chromaShiftY);
    const columns = halved(width, isLuma ? 0 : chromaShiftX);
    for (let y = 0; y < rows; y++) memory.fill(sumAt(sum, 0, y), 0, 4 * columns);
  }
}

@inline
function fetch(
  target: usize,
  plane: usize,
  quartersX: i32,
  quartersY: i32,
  columns: i32,
  rows: i32,
  windowRows: i32,
): void {
  const x = withinMargins(quartersX, columns);
  const y = withinMargins(quartersY, rows);
  const first = halfSample(plane, x, y, 0);
  const second = halfSample(plane, x, y, 1);
  const step = stride;
  for (let row = 0, at = 0; row < windowRows; row++, at += step) {
    v128.store(target + row * ROW_BYTES, i8x16.avgr_u(v128.load(first + at), v128.load(second + at)));
  }
}

/** The lanes of a window's row that lie inside the picture. */
@inline
function lanesInside(x: i32, y: i32, columns: i32, rows: i32): v128 {
  if (<u32>y >= <u32>rows) return i8x16.splat(0);
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const fromLeft = i8x16.ge_s(lanes, i8x16.splat(<i8>min(max(-x, 0), WINDOW)));
  return v128.and(fromLeft, i8x16.lt_s(lanes, i8x16.splat(<i8>min(max(columns - x, 0), WINDOW))));
}

/**
 * Fetches a component's window from both pictures. What is entering or leaving the picture is taken from the one that
 * has it.
 */
function fetchBoth(component: i32, left: i32, top: i32, vector: Vector): void {
  const shiftX = component ? chromaShiftX : 0;
  const shiftY = component ? chromaShiftY : 0;
  const columns = halved(width, shiftX);
  const rows = halved(height, shiftY);
  const windowRows = WINDOW >> shiftY;
  const moveX = <f32>xOf(vector) / <f32>(1 << shiftX);
  const moveY = <f32>yOf(vector) / <f32>(1 << shiftY);
  const earlierX = 4 * (left >> shiftX) - <i32>nearest(moveX * phase);
  const earlierY = 4 * (top >> shiftY) - <i32>nearest(moveY * phase);
  const laterX = earlierX + <i32>nearest(moveX);
  const laterY = earlierY + <i32>nearest(moveY);
  fetch(earlierSamples, componentPlane(earlier, component), earlierX, earlierY, columns, rows, windowRows);
  fetch(laterSamples, componentPlane(later, component), laterX, laterY, columns, rows, windowRows);
  const isInside = min(earlierX, laterX) >= 0 && max(earlierX, laterX) <= 4 * (columns - (WINDOW >> shiftX));
  if (isInside && min(earlierY, laterY) >= 0 && max(earlierY, laterY) <= 4 * (rows - windowRows)) return;
  for (let row = 0; row < windowRows; row++) {
    const inEarlier = lanesInside((earlierX + 2) >> 2, ((earlierY + 2) >> 2) + row, columns, rows);
    const inLater = lanesInside((laterX + 2) >> 2, ((laterY + 2) >> 2) + row, columns, rows);
    const a = v128.load(earlierSamples + row * ROW_BYTES);
    const b = v128.load(laterSamples + row * ROW_BYTES);
    v128.store(earlierSamples + row * ROW_BYTES, v128.bitselect(b, a, v128.andnot(inLater, inEarlier)));
    v128.store(laterSamples + row * ROW_BYTES, v128.bitselect(a, b, v128.andnot(inEarlier, inLater)));
  }
}

/** How much the two luma windows differ around each sample, blurred along the rows. */
function measureDifferences(): void {
  for (let at = 0; at < WINDOW_BYTES; at += ROW_BYTES) {
    const d = absoluteDifference(v128.load(earlierSamples + at), v128.load(laterSamples + at));
    const pairs = i8x16.avgr_u(d, i8x16.shuffle(d, d, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 15));
    const before = i8x16.shuffle(pairs, pairs, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13);
    const after = i8x16.shuffle(pairs, pairs, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 15);
    v128.store(differences + at, i8x16.avgr_u(i8x16.avgr_u(before, after), pairs));
  }
  for (let row = 1; row <= 2; row++) {
    v128.store(differences - row * ROW_BYTES, v128.load(differences));
    v128.store(differences + (WINDOW - 1 + row) * ROW_BYTES, v128.load(differences + (WINDOW - 1) * ROW_BYTES));
  }
}

@inline
function add(address: usize, value: v128): void {
  v128.store(address, f32x4.add(v128.load(address), value));
}

/** Eight samples of the two windows mixed, in 64ths. `laterShare` is in Q15. */
@inline
function mixed(at: i32, laterShare: v128): v128 {
  const a = i16x8.shl(v128.load8x8_u(earlierSamples + at), 6);
  const b = i16x8.shl(v128.load8x8_u(laterSamples + at), 6);
  return i16x8.add(a, i16x8.q15mulr_sat_s(i16x8.sub(b, a), laterShare));
}

/** Adds four luma samples, each trusted as far as the two pictures agree around it. */
@inline
function addLuma(at: i32, sums: usize, weightSums: usize, samples: v128, difference: v128, rowWeight: v128): void {
  const doubt = f32x4.add(f32x4.convert_i32x4_s(difference), f32x4.splat(TOLERATED_DIFFERENCE));
  const weight = f32x4.div(f32x4.mul(rowWeight, v128.load(TAPER + 4 * (at & (WINDOW - 1)))), f32x4.mul(doubt, doubt));
  v128.store(weights + 4 * at, weight);
  add(weightSums, weight);
  add(sums, f32x4.mul(weight, f32x4.convert_i32x4_s(samples)));
}

@inline
function addEightLuma(
  at: i32,
  sums: usize,
  weightSums: usize,
  difference: v128,
  rowWeight: v128,
  laterShare: v128,
): void {
  const samples = mixed(at, laterShare);
  addLuma(at, sums, weightSums, i32x4.extend_low_i16x8_u(samples), i32x4.extend_low_i16x8_u(difference), rowWeight);
  addLuma(
    at + 4,
    sums + 16,
    weightSums + 16,
    i32x4.extend_high_i16x8_u(samples),
    i32x4.extend_high_i16x8_u(difference),
    rowWeight,
  );
}

function paintLuma(left: i32, top: i32, trust: f32, laterShare: v128): void {
  let sums = sumAt(Sum.Luma, left, top);
  let weightSums = sumAt(Sum.LumaWeight, left, top);
  const step = 4 * stride;
  for (let row = 0; row < WINDOW; row++, sums += step, weightSums += step) {
    const at = row * ROW_BYTES;
    const around = differences + at;
    const near = i8x16.avgr_u(v128.load(around - ROW_BYTES), v128.load(around + ROW_BYTES));
    const far = i8x16.avgr_u(v128.load(around - 2 * ROW_BYTES), v128.load(around + 2 * ROW_BYTES));
    const difference = i8x16.avgr_u(near, i8x16.avgr_u(far, v128.load(around)));
    const rowWeight = f32x4.splat(trust * load<f32>(TAPER + 4 * row));
    addEightLuma(at, sums, weightSums, i16x8.extend_low_i8x16_u(difference), rowWeight, laterShare);
    addEightLuma(at + 8, sums + 32, weightSums + 32, i16x8.extend_high_i8x16_u(difference), rowWeight, laterShare);
  }
}

/** The weights of the luma samples that lie on four chroma samples. */
@inline
function chromaWeights(rowWeights: usize, x: i32): v128 {
  if (!chromaShiftX) return v128.load(rowWeights + 4 * x);
  return f32x4.shuffle(v128.load(rowWeights + 8 * x), v128.load(rowWeights + 8 * x, 16), 0, 2, 4, 6);
}

function paintChroma(component: i32, left: i32, top: i32, laterShare: v128): void {
  const step = 4 * stride;
  for (let x = 0; x < WINDOW >> chromaShiftX; x += 8) {
    let sums = sumAt(component, (left >> chromaShiftX) + x, top >> chromaShiftY);
    let weightSums = sumAt(Sum.ChromaWeight, (left >> chromaShiftX) + x, top >> chromaShiftY);
    for (let row = 0; row < WINDOW >> chromaShiftY; row++, sums += step, weightSums += step) {
      const rowWeights = weights + 4 * WINDOW * (row << chromaShiftY);
      const low = chromaWeights(rowWeights, x);
      const high = chromaWeights(rowWeights, x + 4);
      const samples = mixed(row * ROW_BYTES + x, laterShare);
      add(sums, f32x4.mul(low, f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(samples))));
      add(sums + 16, f32x4.mul(high, f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(samples))));
      if (component == Sum.Cr) continue;
      add(weightSums, low);
      add(weightSums + 16, high);
    }
  }
}

/** Paints one window, at even coordinates, for a vector from the earlier picture to the later. */
export function paintWindow(left: i32, top: i32, vector: Vector, trust: f32, laterShare: f32): void {
  if (left <= -WINDOW || top <= -WINDOW || left >= width || top >= height) return;
  const share = i16x8.splat(<i16>(laterShare * 32767));
  fetchBoth(0, left, top, vector);
  measureDifferences();
  paintLuma(left, top, trust, share);
  for (let component = 1; component <= 2; component++) {
    fetchBoth(component, left, top, vector);
    paintChroma(component, left, top, share);
  }
}

@inline
function fourMeans(sums: usize, weightSums: usize): v128 {
  const mean = f32x4.div(v128.load(sums), f32x4.mul(v128.load(weightSums), f32x4.splat(64)));
  // Adding 2^23 leaves the rounded value in the low bits.
  return v128.and(f32x4.add(mean, f32x4.splat(8388608)), i32x4.splat(0xffff));
}

/** Writes a component of the finished canvas as rows `targetStride` apart. */
export function storeComponent(component: i32, target: usize, targetStride: i32): void {
  const columns = halved(width, component ? chromaShiftX : 0);
  const rows = halved(height, component ? chromaShiftY : 0);
  for (let y = 0; y < rows; y++, target += targetStride) {
    const sums = sumAt(component, 0, y);
    const weightSums = sumAt(component ? Sum.ChromaWeight : Sum.LumaWeight, 0, y);
    for (let x = 0; x < columns; x += 8) {
      const at = 4 * x;
      const words = i16x8.narrow_i32x4_s(
        fourMeans(sums + at, weightSums + at),
        fourMeans(sums + at + 16, weightSums + at + 16),
      );
      const bytes = i64x2.extract_lane(i8x16.narrow_i16x8_u(words, words), 0);
      if (x + 8 <= columns) store<i64>(target + x, bytes);
      else for (let n = 0; x + n < columns; n++) store<u8>(target + x + n, <u8>(bytes >> (8 * n)));
    }
  }
}
