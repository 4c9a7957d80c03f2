// Finds a block's levels again from its decoded samples. The MOLE's writer and reader both run this, and stored MOLEs
// hold corrections to its results: any change to them, or to the forward DCT's, needs a new version of the format.
import { clamp } from '../../common/bytes';
import { dctOfResidual, dctOfSamples } from '../../common/dct';
import { blockOffset, blockStride, layOutBlocks } from '../picture/geometry';
import { INTRA, Macroblock } from '../picture/macroblock';
import { Picture, picture, selectPicture } from '../picture/picture';
import { quantiserScale, scanTable } from '../picture/scan';

// For each matrix and quantiser_scale_code: 64 offsets, 64 reciprocals and 64 dead zones, made when first needed.
const QUANTISER_BYTES = 384;
/**
 * A flat block's samples are its DC coefficient over 8, rounded; so they leave the coefficient open by this much either
 * way.
 */
const FLAT_DOUBT = 4;
const QUANTISERS = memory.data(4 * 32 * QUANTISER_BYTES, 16);
const QUANTISERS_MADE = memory.data(4 * 32, 16);

/** The scan position of each place in a block. */
const POSITIONS = memory.data(64, 16);

/** The frame whose samples are derived from. */
let samples: usize = 0;

/** Selects a picture for deriving. `shown` is its frame as the baseband has it. */
export function beginDeriving(subject: Picture, shown: usize): void {
  samples = shown;
  selectPicture(subject);
  layOutBlocks();
  memory.fill(QUANTISERS_MADE, 0, 4 * 32);
  for (let position = 0; position < 64; position++) store<u8>(POSITIONS + load<u8>(scanTable() + position), position);
}

/** All in eighths, as the DCT gives them. */
function makeQuantiser(quantiser: usize, matrix: usize, scale: i32, intra: bool): void {
  for (let at = 0; at < 128; at += 2) {
    const twoSteps = scale * <i32>load<u16>(matrix + at);
    // The decoder truncates, and MPEG-1 then goes down to an odd value. Put back what that takes on average.
    let truncated = twoSteps & 31 ? 4 : 0;
    if (intra) truncated = 4 - (min(twoSteps & -twoSteps, 16) >> 2);
    // A non-intra level stands for half a step more than itself.
    store<i16>(quantiser + at, truncated + (picture.mpeg1 ? 4 : 0) - (intra ? 0 : twoSteps >> 2));
    store<i16>(quantiser + at, min((0x10000 + (twoSteps >> 1)) / max(twoSteps, 1), 0x7fff), 128);
    // A little over half of what a level of one stands for, as zero is the more likely.
    store<i16>(quantiser + at, min(4 * (((intra ? 2 : 3) * twoSteps) >> 5) + 1, 0x7fff), 256);
  }
}

@inline
function quantiserFor(block: i32, code: i32, intra: bool): usize {
  const index = (block < 4 ? 0 : 64) + (intra ? 0 : 32) + code;
  const quantiser = QUANTISERS + index * QUANTISER_BYTES;
  if (!load<u8>(QUANTISERS_MADE + index)) {
    store<u8>(QUANTISERS_MADE + index, 1);
    makeQuantiser(quantiser, picture.matrix(intra, block), quantiserScale(code), intra);
  }
  return quantiser;
}

@inline
function quantiseRow(row: usize, quantiser: usize): void {
  const coefficients = v128.load(row);
  const signs = i16x8.shr_s(coefficients, 15);
  const sizes = i16x8.abs(coefficients);
  const levels = i16x8.q15mulr_sat_s(i16x8.add(sizes, v128.load(quantiser)), v128.load(quantiser, 128));
  v128.store(row, i16x8.sub(v128.xor(v128.and(levels, i16x8.gt_s(sizes, v128.load(quantiser, 256))), signs), signs));
}

function isFlat(coefficients: usize): bool {
  let others = i16x8.replace_lane(v128.load(coefficients), 0, 0);
  for (let at = 16; at < 128; at += 16) others = v128.or(others, v128.load(coefficients + at));
  return !v128.any_true(others);
}

/**
 * Of the non-intra levels that give the same flat residual, the smallest, which encoders send far more often. `dc` is
 * in eighths.
 */
function flatLevel(dc: i32, twoSteps: i32): i32 {
  const least = (abs(dc) >> 3) - FLAT_DOUBT + 1;
  const size = max((32 * least + twoSteps - 1) / (2 * twoSteps), 1);
  return dc < 0 ? -size : size;
}

/**
 * Gives the 64 levels that come nearest to a block of the baseband, by place. `luma` and `cb` locate the macroblock.
 */
export function deriveBlock(
  levels: usize,
  macroblock: Macroblock,
  block: i32,
  luma: i32,
  cb: i32,
  prediction: usize,
): void {
  const intra = (macroblock.type & INTRA) != 0;
  const fieldDct = <i32>macroblock.fieldDct;
  const offset = blockOffset(luma, cb, fieldDct, block);
  const stride = blockStride(fieldDct, block);
  if (intra) dctOfSamples(samples + offset, stride, levels);
  else dctOfResidual(samples + offset, prediction + offset, stride, levels);
  const dc = <i32>load<i16>(levels);
  const code = <i32>macroblock.quantiserScaleCode;
  const twoSteps = quantiserScale(code) * <i32>load<u16>(picture.matrix(false, block));
  const flat = !intra && twoSteps < 32 * FLAT_DOUBT && isFlat(levels);
  const quantiser = quantiserFor(block, code, intra);
  for (let at = 0; at < 128; at += 32) {
    quantiseRow(levels + at, quantiser + at);
    quantiseRow(levels + at + 16, quantiser + at + 16);
  }
  if (flat) store<i16>(levels, flatLevel(dc, twoSteps));
  const precision = picture.intraDcPrecision;
  if (intra) store<i16>(levels, clamp((dc + (32 >> precision)) >> (6 - precision), 0, (256 << precision) - 1));
}

@inline
function zerosAmong16(levels: usize, zero: v128): u64 {
  return <u64>i8x16.bitmask(i8x16.eq(i8x16.narrow_i16x8_s(v128.load(levels), v128.load(levels, 16)), zero));
}

/** A bit for each scan position whose level is not zero. */
@inline
export function occupiedPositions(levels: usize): u64 {
  const zero = i16x8.splat(0);
  const empty =
    zerosAmong16(levels, zero) |
    (zerosAmong16(levels + 32, zero) << 16) |
    (zerosAmong16(levels + 64, zero) << 32) |
    (zerosAmong16(levels + 96, zero) << 48);
  let positions: u64 = 0;
  for (let places = ~empty; places; places &= places - 1) {
    positions |= (<u64>1) << (<u64>load<u8>(POSITIONS + <i32>ctz(places)));
  }
  return positions;
}

/** The address of the level at a scan position. */
@inline
export function levelAt(levels: usize, position: i32): usize {
  return levels + ((<i32>load<u8>(scanTable() + position)) << 1);
}
