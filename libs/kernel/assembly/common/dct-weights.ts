// Wn is cos(n pi / 16) * sqrt(2) * 2^14. Each constant is a pair of weights, repeated for `i32x4.dot_i16x8_s`; they lie
// in memory because V8 loads a vector faster than it builds one.
const W1: i16 = 22725;
const W2: i16 = 21407;
const W3: i16 = 19266;
const W4: i16 = 16384;
const W5: i16 = 12873;
const W6: i16 = 8867;
const W7: i16 = 4520;

export const EVEN_0 = memory.data<i16>([W4, W4, W4, W4, W4, W4, W4, W4], 16);
export const EVEN_4 = memory.data<i16>([W4, -W4, W4, -W4, W4, -W4, W4, -W4], 16);
export const EVEN_2 = memory.data<i16>([W2, W6, W2, W6, W2, W6, W2, W6], 16);
export const EVEN_6 = memory.data<i16>([W6, -W2, W6, -W2, W6, -W2, W6, -W2], 16);

// The odd half of the transform is a symmetric 4x4 matrix, so both directions share it. Each row is two pairs.
export const ODD_0 = memory.data<i16>([W1, W3, W1, W3, W1, W3, W1, W3, W5, W7, W5, W7, W5, W7, W5, W7], 16);
export const ODD_1 = memory.data<i16>([W3, -W7, W3, -W7, W3, -W7, W3, -W7, -W1, -W5, -W1, -W5, -W1, -W5, -W1, -W5], 16);
export const ODD_2 = memory.data<i16>([W5, -W1, W5, -W1, W5, -W1, W5, -W1, W7, W3, W7, W3, W7, W3, W7, W3], 16);
export const ODD_3 = memory.data<i16>([W7, -W5, W7, -W5, W7, -W5, W7, -W5, W3, -W1, W3, -W1, W3, -W1, W3, -W1], 16);

@inline
export function weighPair(pairs: v128, weights: usize): v128 {
  return i32x4.dot_i16x8_s(pairs, v128.load(weights));
}

@inline
export function weighFour(firstPairs: v128, secondPairs: v128, weights: usize): v128 {
  return i32x4.add(weighPair(firstPairs, weights), weighPair(secondPairs, weights + 16));
}

/** Two vectors of 32-bit sums as one of 16-bit values. */
@inline
export function descale(low: v128, high: v128, shift: i32): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, shift), i32x4.shr_s(high, shift));
}
