// Takes a frame in: margins, half-sample planes and the pyramid.
import {
  chromaShiftX,
  chromaShiftY,
  componentPlane,
  halved,
  height,
  levelPlane,
  levels,
  MARGIN,
  planeBytes,
  stride,
  width,
} from './geometry';

const FILTER_REACH = 3;

function extendEdges(plane: usize, columns: i32, rows: i32): void {
  for (let y = 0; y < rows; y++) {
    const row = plane + y * stride;
    const left = v128.load8_splat(row);
    const right = v128.load8_splat(row + columns - 1);
    for (let x = 0; x < MARGIN; x += 16) {
      v128.store(row - MARGIN + x, left);
      v128.store(row + columns + x, right);
    }
  }
  const first = plane - MARGIN;
  const last = first + (rows - 1) * stride;
  for (let y = 1; y <= MARGIN; y++) {
    memory.copy(first - y * stride, first, columns + 2 * MARGIN);
    memory.copy(last + y * stride, last, columns + 2 * MARGIN);
  }
}

/** The filter (1, -5, 20, 20, -5, 1) / 32 on eight samples. */
@inline
function sixTaps(at: usize, step: i32): v128 {
  const inner = i16x8.add(v128.load8x8_u(at), v128.load8x8_u(at + step));
  const middle = i16x8.add(v128.load8x8_u(at - step), v128.load8x8_u(at + 2 * step));
  const outer = i16x8.add(v128.load8x8_u(at - 2 * step), v128.load8x8_u(at + 3 * step));
  const fifth = i16x8.sub(i16x8.shl(inner, 2), middle);
  return i16x8.shr_s(i16x8.add(i16x8.add(i16x8.add(i16x8.shl(fifth, 2), fifth), outer), i16x8.splat(16)), 5);
}

function shiftByHalf(source: usize, target: usize, step: i32, columns: i32, rows: i32): void {
  for (let y = FILTER_REACH - MARGIN; y < rows + MARGIN - FILTER_REACH; y++) {
    const row = y * stride;
    for (let at = row - MARGIN; at < row + columns + MARGIN; at += 16) {
      v128.store(target + at, i8x16.narrow_i16x8_u(sixTaps(source + at, step), sixTaps(source + at + 8, step)));
    }
  }
}

function halve(source: usize, target: usize, columns: i32, rows: i32): void {
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x += 8) {
      const at = source + 2 * (y * stride + x);
      const sum = i16x8.add(
        i16x8.extadd_pairwise_i8x16_u(v128.load(at)),
        i16x8.extadd_pairwise_i8x16_u(v128.load(at + stride)),
      );
      const mean = i16x8.shr_u(i16x8.add(sum, i16x8.splat(2)), 2);
      v128.store64_lane(target + y * stride + x, i8x16.narrow_i16x8_u(mean, mean), 0);
    }
  }
  extendEdges(target, columns, rows);
}

/** Loads one of Y, Cb and Cr from rows `sourceStride` apart. Motion is measured on Y alone. */
export function loadComponent(picture: usize, component: i32, source: usize, sourceStride: i32): void {
  const columns = halved(width, component ? chromaShiftX : 0);
  const rows = halved(height, component ? chromaShiftY : 0);
  const plane = componentPlane(picture, component);
  for (let y = 0; y < rows; y++) memory.copy(plane + y * stride, source + y * sourceStride, columns);
  extendEdges(plane, columns, rows);
  shiftByHalf(plane, plane + planeBytes, 1, columns, rows);
  shiftByHalf(plane, plane + 2 * planeBytes, stride, columns, rows);
  shiftByHalf(plane + 2 * planeBytes, plane + 3 * planeBytes, 1, columns, rows);
  if (component) return;
  for (let level = 1; level < levels; level++) {
    halve(levelPlane(picture, level - 1), levelPlane(picture, level), halved(width, level), halved(height, level));
  }
}
