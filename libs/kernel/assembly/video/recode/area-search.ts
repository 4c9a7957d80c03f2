// Finds the vector for one area of luma, by SAD plus the vector's weighted bits.
import { absoluteDifference, addBytes, sad16 } from '../../common/distortion';
import { sumOfLanes16 } from '../../common/lanes';
import { packVector, vectorX, vectorY } from '../picture/macroblock';
import { vectorBits } from './bit-costs';
import { current } from './state';
import { leastX, leastY, mostX, mostY, withinBounds } from './vector-range';

/** What a vector's bit is worth in absolute error, at a scale of 1. */
const ERROR_PER_BIT: f32 = 0.45;

const WHOLE_SAMPLES = ~0x10001;
const MAX_STEPS = 24;

let source: usize = 0;
let reference: usize = 0;
let stride = 0;
let lines = 0;
let predicted = 0;
let direction = 0;
let costPerBit = 0;

export let bestVector = 0;
export let bestCost = 0;

/** `origin` is where a zero vector points. Call `boundVectors` first. */
export function beginSearch(
  samples: usize,
  origin: usize,
  lineStride: i32,
  lineCount: i32,
  prediction: i32,
  towards: i32,
): void {
  source = samples;
  reference = origin;
  stride = lineStride;
  lines = lineCount;
  predicted = prediction;
  direction = towards;
  costPerBit = <i32>min<f32>(current.scale * ERROR_PER_BIT + 0.5, 1000);
  bestVector = 0;
  bestCost = i32.MAX_VALUE;
}

/** Means of means round up twice, which is near enough for a search. */
function halfSampleSad(from: usize, right: i32, down: i32): i32 {
  let sums = i16x8.splat(0);
  for (let at = 0; at < lines * stride; at += stride) {
    let line = i8x16.avgr_u(v128.load(from + at), v128.load(from + at + right + down));
    if (right && down) {
      line = i8x16.avgr_u(line, i8x16.avgr_u(v128.load(from + at + right), v128.load(from + at + down)));
    }
    sums = addBytes(sums, absoluteDifference(line, v128.load(source + at)));
  }
  return sumOfLanes16(sums);
}

/** Gives the cost of a vector, and keeps it if it is the best so far. */
function tryVector(x: i32, y: i32): i32 {
  if (x < leastX || x > mostX || y < leastY || y > mostY) return i32.MAX_VALUE;
  const vector = packVector(x, y);
  let cost = costPerBit * vectorBits(vector, predicted, direction);
  if (cost >= bestCost) return i32.MAX_VALUE;
  const from = reference + (y >> 1) * stride + (x >> 1);
  cost += (x | y) & 1 ? halfSampleSad(from, x & 1, -(y & 1) & stride) : sad16(source, stride, from, stride, lines);
  if (cost < bestCost) {
    bestCost = cost;
    bestVector = vector;
  }
  return cost;
}

/** Tries the whole-sample vector nearest to a guess. */
export function trySeed(guess: i32): void {
  const vector = withinBounds(guess) & WHOLE_SAMPLES;
  if (vector != bestVector || bestCost == i32.MAX_VALUE) tryVector(vectorX(vector), vectorY(vector));
}

/** Walks downhill from the best vector, in steps of `step` half samples. */
export function descend(step: i32): void {
  let before = bestVector;
  for (let n = 0; n < MAX_STEPS; n++) {
    const centre = bestVector;
    const x = vectorX(centre);
    const y = vectorY(centre);
    if (vectorX(before) >= x) tryVector(x - step, y);
    if (vectorX(before) <= x) tryVector(x + step, y);
    if (vectorY(before) >= y) tryVector(x, y - step);
    if (vectorY(before) <= y) tryVector(x, y + step);
    if (bestVector == centre) return;
    before = centre;
  }
}

/** For motion that no neighbour foretold: rings of eight points, further and further out. */
export function scatter(farthest: i32): void {
  const x = vectorX(bestVector);
  const y = vectorY(bestVector);
  for (let reach = 8; reach <= farthest; reach *= 2) {
    for (let n = 0; n < 9; n++) if (n != 4) tryVector(x + ((n % 3) - 1) * reach, y + (n / 3 - 1) * (reach >> 1));
  }
}

/** Tries the four half-sample neighbours, the corner between the better two, and the predicted vector. */
export function refineToHalfSample(): void {
  const x = vectorX(bestVector);
  const y = vectorY(bestVector);
  const across = tryVector(x - 1, y) < tryVector(x + 1, y) ? -1 : 1;
  const down = tryVector(x, y - 1) < tryVector(x, y + 1) ? -1 : 1;
  tryVector(x + across, y + down);
  if (predicted != bestVector && predicted & ~WHOLE_SAMPLES) tryVector(vectorX(predicted), vectorY(predicted));
}

/** Goes on from the result of an earlier search of the same area. */
export function resumeSearch(vector: i32, cost: i32): void {
  bestVector = vector;
  bestCost = cost;
}
