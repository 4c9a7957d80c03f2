// Tries ways of coding the macroblock in hand, and keeps the one of least squared error plus lambda times bits.
import { clamp } from '../common/bytes';
import { codeLength } from '../common/code-table';
import { dctOfResidual, dctOfSamples } from '../common/dct';
import { sad16, squaredError8x8 } from '../common/distortion';
import { sumOfLanes32 } from '../common/lanes';
import { INCREMENT_WORDS, PATTERN_WORDS } from '../video/syntax/macroblock-codes';
import {
  CBP,
  END_OF_BLOCK_BITS,
  FILTER,
  INTRA,
  MAX_VECTOR,
  MQUANT,
  MTYPE_WORDS,
  MVD,
  vectorDifferenceBits,
} from './codes';
import { BLOCK_BYTES, blockOffset, BLOCKS, height, isVectorAllowed, left, strideOf, top, width } from './layout';
import { Coding, CODING_BYTES } from './macroblock';
import { predictMacroblock } from './prediction';
import { deadZone, leastQuant, quantiseBlock } from './quantise';

/** What a picture is coded from and with. */
@unmanaged
class Task {
  source: usize;
  reference: usize;
  /** Receives the reconstruction. */
  frame: usize;
  /** True motion back to the picture before: 8 bytes for each 8x8 cell, starting with x and y in quarter samples. */
  field: usize;
  quant: i32;
  lambda: f32;
}

const CELL_BYTES = 8;
/** From this quantiser up, no level can be too large to send. */
const ALWAYS_SAFE_QUANT = 8;
const INTRA_BLOCK_BITS = 8 + END_OF_BLOCK_BITS;
const coefficients = memory.data(BLOCKS * BLOCK_BYTES, 16);
const gains = memory.data(BLOCKS * 4, 16);

export const task = changetype<Task>(memory.data(32, 16));
let best = changetype<Coding>(memory.data(CODING_BYTES, 16));
let trial = changetype<Coding>(memory.data(CODING_BYTES, 16));
let quantInForce = 0;
let addressBits = 0;
let predictedX = 0;
let predictedY = 0;
let foundX = 0;
let foundY = 0;
let foundCost: f32 = 0;

/** Adds the cost of the trial's header, and keeps the trial if it is the best so far. */
function judgeTrial(): void {
  if (trial.pattern && trial.quant != quantInForce) trial.type |= MQUANT;
  let bits = trial.type ? addressBits + codeLength(MTYPE_WORDS, trial.type) : 0;
  if (trial.type & MQUANT) bits += 5;
  if (trial.type & MVD) {
    bits += vectorDifferenceBits(trial.vectorX - predictedX) + vectorDifferenceBits(trial.vectorY - predictedY);
  }
  if (trial.type & CBP) bits += codeLength(PATTERN_WORDS, trial.pattern);
  trial.cost += task.lambda * <f32>bits;
  if (trial.cost >= best.cost) return;
  const beaten = best;
  best = trial;
  trial = beaten;
}

function beginTrial(type: i32, x: i32, y: i32, cost: f32): void {
  trial.type = type;
  trial.quant = task.quant;
  trial.vectorX = x;
  trial.vectorY = y;
  trial.pattern = 0;
  trial.cost = cost;
}

function transformBlock(block: i32, isIntra: bool): void {
  const offset = blockOffset(block);
  const target = coefficients + block * BLOCK_BYTES;
  if (isIntra) dctOfSamples(task.source + offset, strideOf(block), target);
  else dctOfResidual(task.source + offset, task.frame + offset, strideOf(block), target);
  if (trial.quant < ALWAYS_SAFE_QUANT) trial.quant = max(trial.quant, leastQuant(target, isIntra));
}

/** Leaves out the blocks that gain less than they lengthen the pattern's code. */
function thinPattern(): void {
  for (let block = 0; block < BLOCKS; block++) {
    const without = trial.pattern & ~(32 >> block);
    if (!without || without == trial.pattern) continue;
    const bitsSaved = codeLength(PATTERN_WORDS, trial.pattern) - codeLength(PATTERN_WORDS, without);
    const gain = load<f32>(gains + 4 * block);
    if (gain >= task.lambda * <f32>bitsSaved) continue;
    trial.pattern = without;
    trial.cost += gain;
  }
}

/** Tries a prediction, alone and with a residual. */
function tryInter(x: i32, y: i32, filtered: bool): void {
  const plainType = x | y ? MVD : 0;
  const type = filtered ? FILTER | MVD : plainType;
  const smallest = deadZone(task.quant, task.lambda);
  predictMacroblock(task.reference, task.frame, x, y, filtered);
  let error = 0;
  let worthCoding = 0;
  for (let block = 0; block < BLOCKS; block++) {
    const blockError = squaredError8x8(
      task.source + blockOffset(block),
      task.frame + blockOffset(block),
      strideOf(block),
    );
    // The transform keeps energy, so a block with little has no large coefficient.
    if (<f32>blockError > 2 * smallest * smallest) worthCoding |= 32 >> block;
    error += blockError;
  }
  beginTrial(type, x, y, <f32>error);
  judgeTrial();
  beginTrial(type | CBP, x, y, <f32>error);
  for (let block = 0; block < BLOCKS; block++) {
    if (worthCoding & (32 >> block)) transformBlock(block, false);
  }
  for (let block = 0; block < BLOCKS; block++) {
    if (!(worthCoding & (32 >> block))) continue;
    const change = quantiseBlock(
      coefficients + block * BLOCK_BYTES,
      trial.levels(block),
      false,
      trial.quant,
      task.lambda,
    );
    store<f32>(gains + 4 * block, -change);
    trial.cost += change;
    if (change < 0) trial.pattern |= 32 >> block;
  }
  if (!trial.pattern) return;
  thinPattern();
  judgeTrial();
}

/** The squared error of sending no coefficient of a block. */
function energyOf(block: usize): f32 {
  let sums = i32x4.splat(0);
  for (let at = 0; at < BLOCK_BYTES; at += 16) {
    sums = i32x4.add(sums, i32x4.dot_i16x8_s(v128.load(block + at), v128.load(block + at)));
  }
  return <f32>sumOfLanes32(sums) / 64;
}

function tryIntra(): void {
  beginTrial(INTRA, 0, 0, task.lambda * <f32>(BLOCKS * INTRA_BLOCK_BITS));
  trial.pattern = 63;
  for (let block = 0; block < BLOCKS; block++) transformBlock(block, true);
  for (let block = 0; block < BLOCKS && trial.cost < best.cost; block++) {
    const values = coefficients + block * BLOCK_BYTES;
    const dc = <i32>load<i16>(values);
    const dcLevel = clamp((dc + 32) >> 6, 1, 254);
    store<i16>(values, dc - (dcLevel << 6));
    trial.cost += energyOf(values) + quantiseBlock(values, trial.levels(block), true, trial.quant, task.lambda);
    store<u8>(trial.levels(block), dcLevel);
  }
  judgeTrial();
}

function considerVector(x: i32, y: i32): void {
  if (!isVectorAllowed(x, y)) return;
  const offset = blockOffset(0);
  const bits = vectorDifferenceBits(x - predictedX) + vectorDifferenceBits(y - predictedY);
  const cost =
    <f32>sad16(task.source + offset, width, task.reference + offset + y * width + x, width, 16) +
    sqrt(task.lambda) * <f32>bits;
  if (cost >= foundCost) return;
  foundCost = cost;
  foundX = x;
  foundY = y;
}

/**
 * Starts from the true motion of the macroblock's four cells, and descends to the whole-sample vector that codes best.
 */
function findVector(): void {
  foundCost = f32.MAX_VALUE;
  considerVector(0, 0);
  considerVector(predictedX, predictedY);
  for (let n = 0; n < 4; n++) {
    const cell = task.field + (((top >> 3) + (n >> 1)) * (width >> 3) + (left >> 3) + (n & 1)) * CELL_BYTES;
    const x = (<i32>load<i16>(cell) + 2) >> 2;
    const y = (<i32>load<i16>(cell, 2) + 2) >> 2;
    considerVector(nearestAllowed(x, left, width), nearestAllowed(y, top, height));
  }
  for (let before = f32.MAX_VALUE; foundCost < before;) {
    const x = foundX;
    const y = foundY;
    before = foundCost;
    for (let n = 0; n < 9; n++) {
      if (n != 4) considerVector(x + (n % 3) - 1, y + n / 3 - 1);
    }
  }
}

@inline
function nearestAllowed(component: i32, start: i32, length: i32): i32 {
  return clamp(component, max(-MAX_VECTOR, -start), min(MAX_VECTOR, length - 16 - start));
}

/** Chooses, and leaves the choice's prediction in the task's frame. */
export function chooseCoding(
  increment: i32,
  fromX: i32,
  fromY: i32,
  lastQuant: i32,
  mayPredict: bool,
  mustRefresh: bool,
): Coding {
  addressBits = codeLength(INCREMENT_WORDS, increment);
  predictedX = fromX;
  predictedY = fromY;
  quantInForce = lastQuant;
  best.cost = f32.MAX_VALUE;
  if (mayPredict) {
    findVector();
    tryInter(foundX, foundY, true);
    tryInter(foundX, foundY, false);
    if (foundX | foundY) tryInter(0, 0, false);
    if ((fromX != foundX || fromY != foundY) && isVectorAllowed(fromX, fromY)) tryInter(fromX, fromY, true);
    if (mustRefresh && best.type) best.cost = f32.MAX_VALUE;
  }
  if (best.cost > task.lambda * <f32>(BLOCKS * INTRA_BLOCK_BITS)) tryIntra();
  if (!(best.type & INTRA)) {
    predictMacroblock(task.reference, task.frame, best.vectorX, best.vectorY, (best.type & FILTER) != 0);
  }
  return best;
}
