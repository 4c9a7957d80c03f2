// Chooses a block's levels for the least distortion plus lambda times bits, by a trellis over its runs.
import { scanOf } from '../video/picture/scan';
import { END_OF_BLOCK_BITS, ESCAPED_COEFFICIENT_BITS, MAX_LEVEL, reconstructedSize, runLevelWord } from './codes';

/** A coefficient that might be sent, and the best way found to end a block with it. */
@unmanaged
class Node {
  position: i32;
  level: i32;
  cost: f32;
  previous: i32;
}

const NODE_BYTES = 16;
const nodes = memory.data(65 * NODE_BYTES, 16);
/** The scan position of each place in a block. */
const positions = memory.data(64, 16);
/** The bits of each run, for level sizes up to the first that is always escaped. */
const ESCAPED_SIZE = 16;
const runBits = memory.data((ESCAPED_SIZE + 1) * 64 * 4, 16);

export function prepareQuantiser(): void {
  for (let position = 0; position < 64; position++) store<u8>(positions + load<u8>(scanOf(false) + position), position);
  for (let n = 64; n < (ESCAPED_SIZE + 1) * 64; n++) {
    const word = runLevelWord(n & 63, n >> 6);
    store<f32>(runBits + 4 * n, <f32>(word ? word & 0xff : ESCAPED_COEFFICIENT_BITS));
  }
}

@inline
function node(index: i32): Node {
  return changetype<Node>(nodes + index * NODE_BYTES);
}

/** The least size of coefficient whose error a level of one lessens by more than two bits are worth. */
@inline
export function deadZone(quant: i32, lambda: f32): f32 {
  const first = <f32>reconstructedSize(1, quant);
  return first / 2 + lambda / first;
}

/** A bit for each scan position whose coefficient, in eighths, is larger than `eighths`. */
function positionsAbove(coefficients: usize, eighths: i32): u64 {
  const limit = i16x8.splat(<i16>min(eighths, i16.MAX_VALUE));
  let found: u64 = 0;
  for (let first = 0; first < 64; first += 16) {
    const low = i16x8.gt_s(i16x8.abs(v128.load(coefficients + 2 * first)), limit);
    const high = i16x8.gt_s(i16x8.abs(v128.load(coefficients + 2 * first, 16)), limit);
    for (let lanes = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)); lanes; lanes &= lanes - 1) {
      found |= (<u64>1) << load<u8>(positions + first + ctz(lanes));
    }
  }
  return found;
}

/** Finds the best node to come before `last` with this size of level, from `first` on. */
@inline
function trySize(first: i32, last: i32, value: f32, size: i32, quant: i32, lambda: f32): void {
  const current = node(last);
  const sent = <f32>reconstructedSize(size, quant);
  const change = sent * (sent - 2 * abs(value));
  const bits = runBits + 256 * min(size, ESCAPED_SIZE) + 4 * (current.position - 1);
  // Only an inter block's first coefficient can be at position 0, where a level of one has a shorter code.
  const saving: f32 = current.position == 0 && size == 1 ? lambda : 0;
  for (let index = first; index < last; index++) {
    const cost = node(index).cost + change - saving + lambda * load<f32>(bits - 4 * node(index).position);
    if (cost >= current.cost) continue;
    current.cost = cost;
    current.level = value < 0 ? -size : size;
    current.previous = index;
  }
}

/**
 * Writes levels to 64 bytes in scan order, leaving an intra block's first alone. Gives the change in cost from sending
 * none: 0 where none is best.
 */
export function quantiseBlock(coefficients: usize, levels: usize, isIntra: bool, quant: i32, lambda: f32): f32 {
  for (let at = 0; at < 64; at += 16) v128.store(levels + at, i8x16.splat(0));
  node(0).position = isIntra ? 0 : -1;
  node(0).cost = isIntra ? 0 : lambda * <f32>END_OF_BLOCK_BITS;
  let count = 1;
  let best = 0;
  let bestCost: f32 = 0;
  const worthTrying = positionsAbove(coefficients, <i32>(deadZone(quant, lambda) * 8)) & ~(<u64>isIntra);
  for (let remaining = worthTrying; remaining; remaining &= remaining - 1, count++) {
    const position = <i32>ctz(remaining);
    const value = <f32>load<i16>(coefficients + 2 * <i32>load<u8>(scanOf(false) + position)) / 8;
    const nearest = min(max(<i32>((abs(value) + <f32>(~quant & 1)) / <f32>(quant * 2)), 1), MAX_LEVEL);
    node(count).position = position;
    node(count).cost = f32.MAX_VALUE;
    // Longer runs have longer codes, so a node before the cheapest one is hardly ever the better start.
    trySize(best, count, value, nearest, quant, lambda);
    if (nearest > 1) trySize(best, count, value, nearest - 1, quant, lambda);
    if (node(count).cost >= bestCost) continue;
    best = count;
    bestCost = node(count).cost;
  }
  for (let index = best; index; index = node(index).previous) {
    store<i8>(levels + node(index).position, node(index).level);
  }
  return bestCost;
}

/** The finest quantiser whose levels reach the largest coefficient of a block. */
export function leastQuant(coefficients: usize, isIntra: bool): i32 {
  const first = v128.load(coefficients);
  let largest = i16x8.abs(isIntra ? i16x8.replace_lane(first, 0, 0) : first);
  for (let at = 16; at < 128; at += 16) largest = i16x8.max_s(largest, i16x8.abs(v128.load(coefficients + at)));
  let quant = 1;
  while (v128.any_true(i16x8.gt_s(largest, i16x8.splat(<i16>(8 * quant * (2 * MAX_LEVEL + 2)))))) quant++;
  return quant;
}
