// The layout of a picture. Every plane has the same stride and size, so that one offset addresses them all:
// for each of Y, Cb and Cr, the samples and their three half-sample shifts; then luma's pyramid, halved at each level.
import { clamp } from '../common/bytes';

/** Samples replicated round each plane. */
export const MARGIN = 32;
/** There is a vector for each cell of this size. */
export const CELL = 8;
/** A cell is matched, and painted, through a window of this size around it. */
export const WINDOW = 16;
export const OVERLAP = (WINDOW - CELL) / 2;
const MAX_LEVELS = 7;

const SHIFTS_PER_COMPONENT = 4;
const COMPONENTS = 3;
const SMALLEST_LEVEL_SAMPLES = 24;

export let width = 0;
export let height = 0;
export let chromaShiftX = 0;
export let chromaShiftY = 0;
export let stride = 0;
export let planeBytes = 0;
export let levels = 0;

export function configure(lumaWidth: i32, lumaHeight: i32, shiftX: i32, shiftY: i32): void {
  width = lumaWidth;
  height = lumaHeight;
  chromaShiftX = shiftX;
  chromaShiftY = shiftY;
  stride = (width + 2 * MARGIN + 31) & ~15;
  planeBytes = stride * (height + 2 * MARGIN + 1);
  levels = 1;
  while (levels < MAX_LEVELS && min(width, height) >> levels >= SMALLEST_LEVEL_SAMPLES) levels++;
}

export function pictureBytes(): i32 {
  return planeBytes * (COMPONENTS * SHIFTS_PER_COMPONENT + levels - 1);
}

/** A length after `shift` halvings, rounded up. */
@inline
export function halved(length: i32, shift: i32): i32 {
  return (length + (1 << shift) - 1) >> shift;
}

/** The address of a component's first sample. */
@inline
export function componentPlane(picture: usize, component: i32): usize {
  return picture + component * SHIFTS_PER_COMPONENT * planeBytes + MARGIN * stride + MARGIN;
}

@inline
export function levelPlane(picture: usize, level: i32): usize {
  return level == 0 ? componentPlane(picture, 0) : componentPlane(picture, COMPONENTS) + (level - 1) * planeBytes;
}

/** Keeps a window that starts at `quarters` inside the margins of a plane `length` samples long. */
@inline
export function withinMargins(quarters: i32, length: i32): i32 {
  return clamp(quarters, -4 * (MARGIN - 4), 4 * (length + MARGIN - WINDOW - 4));
}

/** A quarter-sample position is the mean of two half-sample ones: that with `rounding` 0, and that with 1. */
@inline
export function halfSample(plane: usize, quartersX: i32, quartersY: i32, rounding: i32): usize {
  const x = (quartersX + rounding) >> 1;
  const y = (quartersY + rounding) >> 1;
  return plane + ((x & 1) + 2 * (y & 1)) * planeBytes + (y >> 1) * stride + (x >> 1);
}
