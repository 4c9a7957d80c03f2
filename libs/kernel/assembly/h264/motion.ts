// The motion of P macroblocks: its syntax (7.3.5.1-2) and the prediction of vectors (8.4.1). Places and sizes are in
// 4x4 blocks.
import { readBits } from '../common/bit-reader';
import { predictPartition } from './inter';
import { NO_REFERENCE, above, aboveLeft, aboveRight, column, current, left, row } from './neighbours';
import { Macroblock } from './picture';
import { fault, readSigned, readUnsigned } from './syntax';

const P_16X8 = 1;
const P_8X16 = 2;
const P_8X8_REFERENCE_0 = 4;
/** In quarter samples (A.3.1). */
const MOST_VECTOR_DIFFERENCE = 16384;

const MEDIAN = 0;
const FROM_A = 1;
const FROM_B = 2;
const FROM_C = 3;

let referenceList: usize = 0;
let referenceCount = 0;
/** A bit for each block of the current macroblock that has its vector. */
let knownBlocks = 0;

/** `list` holds the address of each frame of RefPicList0, or 0 where there is none. */
export function setReferences(list: usize, count: i32): void {
  referenceList = list;
  referenceCount = count;
}

/** A block's reference index above its vector. */
@inline
function motionOf(macroblock: Macroblock, x: i32, y: i32): i64 {
  return (
    ((<i64>load<i8>(macroblock.referenceIndices + (y & 2) + (x >> 1))) << 32) |
    (<i64>load<u32>(macroblock.vectors + 16 * y + 4 * x))
  );
}

@inline
function indexOf(motion: i64): i32 {
  return <i32>(motion >> 32);
}

@inline
function motionNear(x: i32, y: i32): i64 {
  if (y < 0) {
    const upper = x > 3 ? aboveRight : above;
    return motionOf(x < 0 ? aboveLeft : upper, x & 3, 3);
  }
  if (x < 0) return motionOf(left, 3, y);
  return x < 4 && knownBlocks & (1 << (4 * y + x)) ? motionOf(current, x, y) : (<i64>NO_REFERENCE) << 32;
}

/** 8.4.1.3. */
@inline
function predictVector(x: i32, y: i32, width: i32, index: i32, favourite: i32): i32 {
  const a = motionNear(x - 1, y);
  const b = motionNear(x, y - 1);
  let c = motionNear(x + width, y - 1);
  if (indexOf(c) == NO_REFERENCE) c = motionNear(x - 1, y - 1);
  const matches = i32(indexOf(a) == index) | (i32(indexOf(b) == index) << 1) | (i32(indexOf(c) == index) << 2);
  const sole = favourite != MEDIAN && matches & (1 << (favourite - 1)) ? 1 << (favourite - 1) : matches;
  if (sole == 1 || (indexOf(b) == NO_REFERENCE && indexOf(c) == NO_REFERENCE)) return <i32>a;
  if (sole == 2) return <i32>b;
  if (sole == 4) return <i32>c;
  const first = i32x4.splat(<i32>a);
  const second = i32x4.splat(<i32>b);
  const third = i32x4.splat(<i32>c);
  return i32x4.extract_lane(i16x8.max_s(i16x8.min_s(first, second), i16x8.min_s(i16x8.max_s(first, second), third)), 0);
}

@inline
function addDifference(predicted: i32): i32 {
  const x = predicted + readSigned(MOST_VECTOR_DIFFERENCE);
  return (x & 0xffff) | (((predicted >> 16) + readSigned(MOST_VECTOR_DIFFERENCE)) << 16);
}

function readReferenceIndex(): i32 {
  if (referenceCount == 1) return 0;
  return referenceCount == 2 ? readBits(1) ^ 1 : readUnsigned(referenceCount - 1);
}

@inline
function setReference(quarter: i32, index: i32): void {
  store<i8>(current.referenceIndices + quarter, index);
  store<i32>(current.references + 4 * quarter, load<i32>(referenceList + 4 * index));
}

@inline
function predictSamples(x: i32, y: i32, width: i32, height: i32, index: i32, vector: i32): void {
  const reference = load<i32>(referenceList + 4 * index);
  if (reference) predictPartition(reference, 16 * column + 4 * x, 16 * row + 4 * y, 4 * width, 4 * height, vector);
  else fault();
}

function decodePartition(x: i32, y: i32, width: i32, height: i32, favourite: i32): void {
  const index = <i32>load<i8>(current.referenceIndices + (y & 2) + (x >> 1));
  const vector = addDifference(predictVector(x, y, width, index, favourite));
  for (let line = y; line < y + height; line++) {
    for (let n = x; n < x + width; n++) store<i32>(current.vectors + 16 * line + 4 * n, vector);
    knownBlocks |= ((1 << width) - 1) << (4 * line + x);
  }
  predictSamples(x, y, width, height, index, vector);
}

function moveWhole(index: i32, vector: i32): void {
  current.isWhole = 1;
  store<u32>(current.referenceIndices, <u32>index * 0x01010101);
  v128.store(current.references, v128.load32_splat(referenceList + 4 * index));
  for (let line = 0; line < 4; line++) v128.store(current.vectors + 16 * line, i32x4.splat(vector));
  predictSamples(0, 0, 4, 4, index, vector);
}

/** 8.4.1.1. */
export function predictSkipped(): void {
  const a = motionNear(-1, 0);
  const b = motionNear(0, -1);
  const isStill = indexOf(a) == NO_REFERENCE || indexOf(b) == NO_REFERENCE || a == 0 || b == 0;
  moveWhole(0, isStill ? 0 : predictVector(0, 0, 4, 0, MEDIAN));
}

function decodeQuarters(hasIndices: bool): void {
  let types = 0;
  for (let quarter = 0; quarter < 4; quarter++) types |= readUnsigned(3) << (2 * quarter);
  for (let quarter = 0; quarter < 4; quarter++) setReference(quarter, hasIndices ? readReferenceIndex() : 0);
  for (let quarter = 0; quarter < 4; quarter++, types >>= 2) {
    const width = types & 2 ? 1 : 2;
    const height = types & 1 ? 1 : 2;
    for (let y = 0; y < 2; y += height) {
      for (let x = 0; x < 2; x += width) {
        decodePartition(2 * (quarter & 1) + x, (quarter & 2) + y, width, height, MEDIAN);
      }
    }
  }
}

/** Reads the motion of a macroblock whose mb_type is from 0 to 4, and predicts its samples. */
export function decodeMotion(type: i32): void {
  knownBlocks = 0;
  if (type > P_8X16) {
    decodeQuarters(type != P_8X8_REFERENCE_0);
    return;
  }
  const first = readReferenceIndex();
  if (!type) {
    moveWhole(first, addDifference(predictVector(0, 0, 4, first, MEDIAN)));
    return;
  }
  const second = readReferenceIndex();
  setReference(0, first);
  setReference(1, type == P_16X8 ? first : second);
  setReference(2, type == P_16X8 ? second : first);
  setReference(3, second);
  if (type == P_16X8) {
    decodePartition(0, 0, 4, 2, FROM_B);
    decodePartition(0, 2, 4, 2, FROM_A);
  } else {
    decodePartition(0, 0, 2, 4, FROM_A);
    decodePartition(2, 0, 2, 4, FROM_C);
  }
}
