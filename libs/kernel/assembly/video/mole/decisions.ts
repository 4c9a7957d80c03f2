// A macroblock's decisions as the in-band MOLE sends them: whole, so that each survives the loss of its neighbours.
import { readBits } from '../../common/bit-reader';
import { writeBits } from '../../common/bit-writer';
import { fullPattern } from '../picture/geometry';
import {
  BACKWARD,
  directionFlag,
  FORWARD,
  INTRA,
  Macroblock,
  MOTION_DUAL_PRIME,
  packVector,
  PATTERN,
  QUANT,
  STARTS_SLICE,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { B_PICTURE, FRAME_PICTURE, P_PICTURE, picture } from '../picture/picture';
import { hasTwoVectors, plainMotion } from '../syntax/predictors';
import { readSigned, readUnsigned, writeSigned, writeUnsigned } from './golomb';

const VECTOR_ORDER = 3;
const MAX_F_CODE = 9;
const SLICE_EXTENSION_FLAG = 0x100;
const STUFFING_CODE_BYTES = 2;

/** How much more stuffing the picture being read may claim. */
let stuffingAllowance = 0;

export function allowStuffing(sizeBytes: i32): void {
  stuffingAllowance = sizeBytes;
}

/** A bit for each vector slot that a macroblock fills. */
@inline
export function slotsInUse(macroblock: Macroblock): i32 {
  if (macroblock.type & INTRA) return <i32>picture.concealmentVectors;
  const first = (macroblock.type & directionFlag(0) ? 1 : 0) | (macroblock.type & directionFlag(1) ? 2 : 0);
  return hasTwoVectors(macroblock.motion) ? first * 5 : first;
}

export function writeDecisions(macroblock: Macroblock): void {
  const quirky = macroblock.positiveLimit != 0 || macroblock.stuffingCodes != 0;
  const modes =
    ((<i32>macroblock.type) << 10) |
    ((<i32>macroblock.form) << 7) |
    ((<i32>macroblock.motion) << 5) |
    ((<i32>macroblock.fieldSelect) << 1);
  writeBits(
    ((modes | (<i32>macroblock.fieldDct)) << 6) | ((<i32>macroblock.quantiserScaleCode) << 1) | (<i32>quirky),
    21,
  );
  if (macroblock.type & PATTERN) writeBits(macroblock.pattern, 8);
  if (macroblock.motion == MOTION_DUAL_PRIME) writeBits(macroblock.dualPrime, 4);
  for (let slots = slotsInUse(macroblock); slots; slots &= slots - 1) {
    writeSigned(vectorX(macroblock.vector(ctz(slots))), VECTOR_ORDER);
    writeSigned(vectorY(macroblock.vector(ctz(slots))), VECTOR_ORDER);
  }
  if (quirky) {
    writeBits(macroblock.positiveLimit, 8);
    writeUnsigned(macroblock.stuffingCodes, 0);
  }
  if (!(macroblock.form & STARTS_SLICE)) return;
  writeBits(macroblock.sliceQuantiserScaleCode, 5);
  writeBits(macroblock.sliceExtension, macroblock.sliceExtension ? 9 : 1);
  writeUnsigned(macroblock.sliceStuffingBytes, 0);
}

function hasLegalModes(macroblock: Macroblock): bool {
  const type = (<i32>macroblock.type) & ~QUANT;
  const motion = <i32>macroblock.motion;
  if (macroblock.quantiserScaleCode == 0 || motion == 0) return false;
  const inFrame = picture.structure == FRAME_PICTURE;
  if (macroblock.fieldDct && (!inFrame || picture.framePredFrameDct)) return false;
  if (type & INTRA) return type == INTRA && motion == plainMotion();
  let allowed = picture.type == P_PICTURE ? FORWARD : 0;
  if (picture.type == B_PICTURE) allowed = FORWARD | BACKWARD;
  if (!(type & allowed) || type & ~(allowed | PATTERN) || (<i32>macroblock.pattern) & ~fullPattern()) return false;
  if (inFrame && picture.framePredFrameDct) return motion == plainMotion();
  return (
    motion != MOTION_DUAL_PRIME ||
    (picture.type == P_PICTURE && (macroblock.dualPrime & 3) < 3 && macroblock.dualPrime >> 2 < 3)
  );
}

/**
 * Twice the f_code's range is let through: full-sample vectors reach it, and so can a skipped macroblock after field
 * vectors.
 */
@inline
function fitsFCode(part: i32, fCode: i32): bool {
  return part == 0 || (fCode >= 1 && fCode <= MAX_F_CODE && abs(part) <= 16 << fCode);
}

function readVectors(macroblock: Macroblock): bool {
  let legal = true;
  for (let slots = slotsInUse(macroblock); slots; slots &= slots - 1) {
    const slot = ctz(slots);
    const x = readSigned(VECTOR_ORDER);
    const y = readSigned(VECTOR_ORDER);
    legal = legal && fitsFCode(x, picture.fCode(slot & 1, 0)) && fitsFCode(y, picture.fCode(slot & 1, 1));
    macroblock.setVector(slot, packVector(x, y));
  }
  return legal;
}

function claimStuffing(sizeBytes: i32): bool {
  if (sizeBytes > stuffingAllowance) return false;
  stuffingAllowance -= sizeBytes;
  return true;
}

/** Fills in a cleared record. False if this picture could not hold such a macroblock. */
export function readDecisions(macroblock: Macroblock): bool {
  const modes = readBits(21);
  macroblock.type = <u8>(modes >> 16);
  macroblock.form = <u8>((modes >> 13) & 7);
  macroblock.motion = <u8>((modes >> 11) & 3);
  macroblock.fieldSelect = <u8>((modes >> 7) & 15);
  macroblock.fieldDct = <u8>((modes >> 6) & 1);
  macroblock.quantiserScaleCode = <u8>((modes >> 1) & 31);
  if (macroblock.type & PATTERN) macroblock.pattern = <u8>readBits(8);
  if (macroblock.type & INTRA) macroblock.pattern = <u8>fullPattern();
  if (macroblock.motion == MOTION_DUAL_PRIME) macroblock.dualPrime = <u8>readBits(4);
  if (!hasLegalModes(macroblock) || !readVectors(macroblock)) return false;
  if (modes & 1) {
    macroblock.positiveLimit = <u8>readBits(8);
    macroblock.stuffingCodes = <u16>readUnsigned(0);
    if (!claimStuffing(<i32>macroblock.stuffingCodes * STUFFING_CODE_BYTES)) return false;
  }
  if (!(macroblock.form & STARTS_SLICE)) return true;
  macroblock.sliceQuantiserScaleCode = <u16>readBits(5);
  macroblock.sliceExtension = <u16>(readBits(1) ? SLICE_EXTENSION_FLAG | readBits(8) : 0);
  macroblock.sliceStuffingBytes = readUnsigned(0);
  return claimStuffing(macroblock.sliceStuffingBytes);
}
