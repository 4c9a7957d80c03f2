import { sad16 } from '../../common/distortion';

export function copyPlane(to: usize, toStride: i32, from: usize, fromStride: i32, width: i32, height: i32): void {
  for (let line = 0; line < height; line++) memory.copy(to + line * toStride, from + line * fromStride, width);
}

/** Fills the padding to the right of a plane and below it from its edges, field by field. */
export function padPlane(plane: usize, stride: i32, width: i32, height: i32, paddedHeight: i32): void {
  for (let line = 0; line < height; line++) {
    const edge = plane + line * stride + width;
    if (stride > width) memory.fill(edge, load<u8>(edge - 1), stride - width);
  }
  for (let line = height; line < paddedHeight; line++) {
    memory.copy(plane + line * stride, plane + max(line - 2, 0) * stride, stride);
  }
}

/** The mean absolute difference between two frames' luma, from two lines of each macroblock. */
export function lumaDifference(a: usize, b: usize, columns: i32, rows: i32): f32 {
  const stride = columns * 16;
  let sum = 0;
  for (let row = 0; row < rows; row++) {
    for (let at = row * 16 * stride, end = at + stride; at < end; at += 16) {
      sum += sad16(a + at, 8 * stride, b + at, 8 * stride, 2);
    }
  }
  return <f32>sum / <f32>(columns * rows * 32);
}
