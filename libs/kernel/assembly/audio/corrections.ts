// Corrections: the differences between a frame's true codes and those that `quantise` derives from its PCM. Each unit
// that has codes takes a flag; a flagged unit a flag for each part; a flagged part a Rice parameter and twelve Rice
// codes.
import { appendBits, bitsAt } from './bits';
import {
  allocationOf,
  codedChannels,
  CODES,
  isGrouped,
  levelsOf,
  PART_BYTES,
  PART_SLOTS,
  partOffset,
  PARTS,
  ROW_BYTES,
  sblimit,
  unitOf,
  UNITS,
} from './frame';

const PARAMETER_BITS = 4;
const MAX_PARAMETER = 15;
/** Twice the most that can be written, so that reading a damaged list ends in zeros. */
export const CORRECTIONS_BUFFER_BYTES = 12288;

export const CORRECTIONS: usize = memory.data(CORRECTIONS_BUFFER_BYTES, 16);
const TRUE_CODES: usize = memory.data(UNITS * ROW_BYTES, 16);

let corrected: i32 = 0;

/** How many codes the last `writeCorrections` corrected. */
export function correctedCodes(): i32 {
  return corrected;
}

export function keepTrueCodes(): void {
  memory.copy(TRUE_CODES, CODES, UNITS * ROW_BYTES);
}

@inline
function differs(offset: usize, bytes: usize): bool {
  let any = i32x4.splat(0);
  for (let at = offset; at < offset + bytes; at += 16) {
    any = v128.or(any, v128.xor(v128.load(CODES + at), v128.load(TRUE_CODES + at)));
  }
  return v128.any_true(any);
}

/** The difference as 0, -1, 1, -2... is numbered from 0. */
@inline
function foldedDifference(offset: usize): i32 {
  const difference = load<i32>(TRUE_CODES + offset) - load<i32>(CODES + offset);
  return (difference << 1) ^ (difference >> 31);
}

function writePart(position: i32, offset: usize): i32 {
  let sum = 0;
  for (let at = offset; at < offset + PART_BYTES; at += 4) sum += foldedDifference(at);
  // With this parameter the quotients add up to less than 48, so each code fits one write of ones and one of the rest.
  const parameter = min(31 - clz((sum / PART_SLOTS) | 1), MAX_PARAMETER);
  position = appendBits(CORRECTIONS, position, parameter, PARAMETER_BITS);
  for (let at = offset; at < offset + PART_BYTES; at += 4) {
    const value = foldedDifference(at);
    corrected += <i32>(value != 0);
    position = appendBits(CORRECTIONS, position, ~(<u64>1), (value >> parameter) + 1);
    if (parameter) position = appendBits(CORRECTIONS, position, value, parameter);
  }
  return position;
}

/**
 * Lists what turns CODES into the kept ones, and leaves those in CODES. Gives the list's bytes: 0 if none is needed.
 */
export function writeCorrections(): i32 {
  let position = 0;
  corrected = 0;
  for (let subband = 0; subband < sblimit; subband++) {
    for (let channel = 0; channel < codedChannels(subband); channel++) {
      const unit = unitOf(channel, subband);
      if (!allocationOf(unit)) continue;
      const unitDiffers = differs(partOffset(unit, 0), ROW_BYTES);
      position = appendBits(CORRECTIONS, position, <u64>unitDiffers, 1);
      for (let part = 0; unitDiffers && part < PARTS; part++) {
        const partDiffers = differs(partOffset(unit, part), PART_BYTES);
        position = appendBits(CORRECTIONS, position, <u64>partDiffers, 1);
        if (partDiffers) position = writePart(position, partOffset(unit, part));
      }
    }
  }
  memory.copy(CODES, TRUE_CODES, UNITS * ROW_BYTES);
  return corrected ? (position + 7) >> 3 : 0;
}

function applyPart(position: i32, offset: usize, codeMask: i32): i32 {
  const parameter = bitsAt(CORRECTIONS, position, PARAMETER_BITS);
  position += PARAMETER_BITS;
  for (let at = CODES + offset; at < CODES + offset + PART_BYTES; at += 4) {
    let quotient = 0;
    while (bitsAt(CORRECTIONS, position++, 1)) quotient++;
    const value = (quotient << parameter) | bitsAt(CORRECTIONS, position, parameter);
    position += parameter;
    store<i32>(at, (load<i32>(at) + ((value >>> 1) ^ -(value & 1))) & codeMask);
  }
  return position;
}

/** Applies the list in CORRECTIONS, which must be followed by zeros, to CODES. */
export function applyCorrections(): void {
  let position = 0;
  for (let subband = 0; subband < sblimit; subband++) {
    for (let channel = 0; channel < codedChannels(subband); channel++) {
      const unit = unitOf(channel, subband);
      if (!allocationOf(unit) || !bitsAt(CORRECTIONS, position++, 1)) continue;
      const codeMask = isGrouped(levelsOf(unit)) ? 15 : levelsOf(unit);
      for (let part = 0; part < PARTS; part++) {
        if (bitsAt(CORRECTIONS, position++, 1)) position = applyPart(position, partOffset(unit, part), codeMask);
      }
    }
  }
}
