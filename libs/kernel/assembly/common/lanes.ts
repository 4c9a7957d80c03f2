// Shuffles and sums on vectors of 16-bit lanes.

@inline
export function interleaveLow16(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

@inline
export function interleaveHigh16(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

@inline
export function sumOfLanes32(lanes: v128): i32 {
  const halves = i32x4.add(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return i32x4.extract_lane(i32x4.add(halves, i32x4.shuffle(halves, halves, 1, 0, 3, 2)), 0);
}

/** The sum of eight unsigned 16-bit lanes. */
@inline
export function sumOfLanes16(lanes: v128): i32 {
  return sumOfLanes32(i32x4.extadd_pairwise_i16x8_u(lanes));
}

/** Writes four rows of a transposed block, from the same half of four interleaved pairs of rows. */
@inline
function storeFourColumns(to: usize, rows01: v128, rows23: v128, rows45: v128, rows67: v128): void {
  const upperLeft = i32x4.shuffle(rows01, rows23, 0, 4, 1, 5);
  const upperRight = i32x4.shuffle(rows01, rows23, 2, 6, 3, 7);
  const lowerLeft = i32x4.shuffle(rows45, rows67, 0, 4, 1, 5);
  const lowerRight = i32x4.shuffle(rows45, rows67, 2, 6, 3, 7);
  v128.store(to, i64x2.shuffle(upperLeft, lowerLeft, 0, 2));
  v128.store(to, i64x2.shuffle(upperLeft, lowerLeft, 1, 3), 16);
  v128.store(to, i64x2.shuffle(upperRight, lowerRight, 0, 2), 32);
  v128.store(to, i64x2.shuffle(upperRight, lowerRight, 1, 3), 48);
}

/** Stores eight rows of eight 16-bit values, transposed. */
@inline
export function storeTransposed(
  to: usize,
  r0: v128,
  r1: v128,
  r2: v128,
  r3: v128,
  r4: v128,
  r5: v128,
  r6: v128,
  r7: v128,
): void {
  storeFourColumns(
    to,
    interleaveLow16(r0, r1),
    interleaveLow16(r2, r3),
    interleaveLow16(r4, r5),
    interleaveLow16(r6, r7),
  );
  storeFourColumns(
    to + 64,
    interleaveHigh16(r0, r1),
    interleaveHigh16(r2, r3),
    interleaveHigh16(r4, r5),
    interleaveHigh16(r6, r7),
  );
}
