// Transforms and quantises the current macroblock's blocks.
import { clamp } from '../../common/bytes';
import { dctOfResidual, dctOfSamples } from '../../common/dct';
import { blockOffset, blockStride, fullPattern } from '../picture/geometry';
import {
  BACKWARD,
  FORWARD,
  INTRA,
  LEVEL_BYTES,
  LEVEL_LAST,
  LEVEL_SHIFT,
  Macroblock,
  PATTERN,
} from '../picture/macroblock';
import { picture } from '../picture/picture';
import { quantiserScale } from '../picture/scan';
import { quantiserInForce } from '../syntax/write-slices';
import { bitsIfCoded, bitsIfEmpty, patternBits } from './bit-costs';
import { estimateOriginal, levelsApply } from './first-generation';
import { levelsGain, quantiseByPrior, quantiseByTrellis, quantisePlainly } from './quantise';
import { current, EFFORT_BEST, EFFORT_FAST, RULE_PRIOR, RULE_TRELLIS, settings } from './state';
import { setThresholds, significantPositions } from './thresholds';

/** In steps: smaller coefficients are not offered to the trellis. */
const TRELLIS_INTRA_THRESHOLD: f32 = 0.6;
const TRELLIS_THRESHOLD: f32 = 1;
const THOROUGH_TRELLIS_THRESHOLD: f32 = 0.85;
/** Nor are blocks with less energy than this many squared steps, or than this many squared ideal steps. */
const TRELLIS_ENERGY: f32 = 1.5;
const TRELLIS_IDEAL_ENERGY: f32 = 5;
/** A coded block's end, and about what it adds to the pattern's code. */
const END_OF_BLOCK_BITS: f32 = 2;
const PATTERN_BITS_PER_BLOCK: f32 = 2;

const COEFFICIENTS = memory.data(128, 16);
/** The five bits of the code, and a longer macroblock_type. */
const QUANTISER_CHANGE_BITS = 8;
/** The DC level and the end of block. */
const INTRA_BLOCK_BITS = 7;

let intraRounding: f32 = 0;
/** In squared steps and in squared ideal steps: a block with less energy than either is not worth a transform. */
let leastEnergy: f32 = 0;
let leastIdealEnergy: f32 = 0;

/** Call once a picture. The dead zones, in steps, are for the rules other than the trellis. */
export function prepareQuantisers(intraDeadZone: f32, nonIntraDeadZone: f32): void {
  intraRounding = <f32>1 - intraDeadZone;
  if (settings.rule != RULE_TRELLIS) {
    setThresholds(intraDeadZone, nonIntraDeadZone);
    leastEnergy = nonIntraDeadZone * nonIntraDeadZone;
    leastIdealEnergy = 0;
  } else {
    setThresholds(
      TRELLIS_INTRA_THRESHOLD,
      settings.effort == EFFORT_BEST ? THOROUGH_TRELLIS_THRESHOLD : TRELLIS_THRESHOLD,
    );
    leastEnergy = TRELLIS_ENERGY;
    leastIdealEnergy = settings.effort == EFFORT_BEST ? TRELLIS_ENERGY : TRELLIS_IDEAL_ENERGY;
  }
}

@inline
function endBlock(end: usize): void {
  store<u8>(end - LEVEL_BYTES, load<u8>(end - LEVEL_BYTES) | LEVEL_LAST);
}

@inline
function quantiserChangeBits(code: i32): i32 {
  return code == quantiserInForce() ? 0 : QUANTISER_CHANGE_BITS;
}

@inline
function quantise(positions: u64, matrix: usize, scale: i32, intra: bool, levels: usize): usize {
  const openingBits: f32 = intra ? 0 : END_OF_BLOCK_BITS + PATTERN_BITS_PER_BLOCK;
  if (settings.rule == RULE_TRELLIS) {
    return quantiseByTrellis(COEFFICIENTS, positions, matrix, scale, intra, openingBits, levels);
  }
  if (settings.rule == RULE_PRIOR) return quantiseByPrior(COEFFICIENTS, positions, matrix, scale, intra, levels);
  return quantisePlainly(COEFFICIENTS, positions, matrix, scale, intra, intra ? intraRounding : 0, openingBits, levels);
}

function codeIntra(macroblock: Macroblock, old: Macroblock): f32 {
  const code = <i32>macroblock.quantiserScaleCode;
  const scale = quantiserScale(code);
  const fieldDct = <i32>macroblock.fieldDct;
  const precision = picture.intraDcPrecision;
  const estimates = levelsApply(old, macroblock);
  let levels = macroblock.levels;
  let cost = current.lambda * <f32>(bitsIfCoded + quantiserChangeBits(code) + INTRA_BLOCK_BITS * picture.blockCount);
  for (let block = 0; block < picture.blockCount; block++) {
    dctOfSamples(
      settings.wanted + blockOffset(current.luma, current.cb, fieldDct, block),
      blockStride(fieldDct, block),
      COEFFICIENTS,
    );
    const dc = (<i32>load<i16>(COEFFICIENTS) + (32 >> precision)) >> (6 - precision);
    store<i32>(levels, clamp(dc, 0, (256 << precision) - 1) << LEVEL_SHIFT);
    levels += LEVEL_BYTES;
    if (estimates) estimateOriginal(old, block, COEFFICIENTS);
    const matrix = picture.matrix(true, block);
    const positions = significantPositions(COEFFICIENTS, matrix, code) & ~1;
    if (positions) {
      levels = quantise(positions, matrix, scale, true, levels);
      cost += levelsGain;
    }
    endBlock(levels);
  }
  macroblock.type = <u8>INTRA;
  macroblock.pattern = <u8>fullPattern();
  macroblock.levelCount = <u16>((levels - macroblock.levels) / LEVEL_BYTES);
  return cost;
}

function codePredicted(macroblock: Macroblock, old: Macroblock, prediction: usize, energies: usize): f32 {
  const code = <i32>macroblock.quantiserScaleCode;
  const scale = quantiserScale(code);
  const fieldDct = <i32>macroblock.fieldDct;
  const plain = settings.effort == EFFORT_FAST;
  const estimates = levelsApply(old, macroblock);
  const weight = <f32>load<u16>(picture.matrix(false, 0)) / 16;
  const least =
    max<f32>(leastEnergy * <f32>(scale * scale), leastIdealEnergy * current.scale * current.scale) * weight * weight;
  let levels = macroblock.levels;
  let pattern = 0;
  let gain: f32 = 0;
  for (let block = 0; block < picture.blockCount; block++) {
    if (load<f32>(energies + block * 4) < least) continue;
    const offset = blockOffset(current.luma, current.cb, fieldDct, block);
    dctOfResidual(settings.wanted + offset, prediction + offset, blockStride(fieldDct, block), COEFFICIENTS);
    if (estimates) estimateOriginal(old, block, COEFFICIENTS);
    const matrix = picture.matrix(false, block);
    const positions = significantPositions(COEFFICIENTS, matrix, code);
    if (!positions) continue;
    const end = quantise(positions, matrix, scale, false, levels);
    if (end == levels) continue;
    endBlock(end);
    levels = end;
    pattern |= 0x80 >> block;
    gain += levelsGain - current.lambda * PATTERN_BITS_PER_BLOCK;
  }
  const emptyCost = current.lambda * <f32>bitsIfEmpty;
  const codedCost = gain + current.lambda * <f32>(bitsIfCoded + patternBits(pattern) + quantiserChangeBits(code));
  if (!plain && codedCost >= emptyCost) pattern = 0;
  macroblock.type = <u8>(((<i32>macroblock.type) & (FORWARD | BACKWARD)) | (pattern ? PATTERN : 0));
  macroblock.pattern = <u8>pattern;
  macroblock.levelCount = <u16>(pattern ? <i32>(levels - macroblock.levels) / LEVEL_BYTES : 0);
  return pattern ? codedCost : emptyCost;
}

/**
 * Gives a macroblock its pattern and levels, at `macroblock.levels`. `old` is its draft. A predicted macroblock needs
 * its whole prediction and the energies of all its blocks; every one needs `countHeaderBits`. Gives the error plus
 * weighted bits, less those energies.
 */
@inline
export function codeResidual(macroblock: Macroblock, old: Macroblock, prediction: usize, energies: usize): f32 {
  return macroblock.type & INTRA ? codeIntra(macroblock, old) : codePredicted(macroblock, old, prediction, energies);
}
