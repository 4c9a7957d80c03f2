// slice_data and macroblock_layer (7.3.4-5), reconstructed as they are read.
import { bitPosition, readBits, seekBits, startReading } from '../common/bit-reader';
import { INTER_PATTERNS, INTRA_PATTERNS } from './code-tables';
import { DC_4X4, predict16x16, predict4x4, predictChroma } from './intra';
import { decodeMotion, predictSkipped, setReferences } from './motion';
import {
  ABOVE,
  ABOVE_LEFT,
  ABOVE_RIGHT,
  LEFT,
  NO_MODE,
  above,
  column,
  current,
  intraNeighbours,
  left,
  moveTo,
  row,
} from './neighbours';
import {
  INTER,
  INTRA_16X16,
  INTRA_4X4,
  INTRA_PCM,
  cbAt,
  chromaBytes,
  chromaQp,
  chromaStride,
  discard,
  lumaAt,
  stride,
} from './picture';
import { RASTER_OF_BLOCK, addChroma, addIntra16x16Luma, addLumaBlock, clearLevels, lumaBlockAt } from './residual';
import { clearFault, fault, isFaulty, readSigned, readUnsigned } from './syntax';

/** What the host read from a slice's header. libs/h264/picture-decoder.ts writes these words, in this order. */
@unmanaged
class Slice {
  /** From 1, and different for each slice of a picture. */
  number: i32;
  firstMacroblock: i32;
  /** Where the next slice starts, or the picture ends. */
  endMacroblock: i32;
  startBit: i32;
  /** The place of rbsp_stop_one_bit. */
  endBit: i32;
  qp: i32;
  chromaQpOffset: i32;
  constrainedIntra: i32;
  filterMode: i32;
  alphaOffset: i32;
  betaOffset: i32;
  /** 0 in an I slice. The addresses of the frames follow. */
  referenceCount: i32;
}

const INTER_TYPES = 5;
const I_PCM = 25;
/** The luma blocks, in raster order, whose upper right neighbour is inside the macroblock and coded before them. */
const HAS_INNER_ABOVE_RIGHT = 0b0101_0111_0101_0000;

let slice = changetype<Slice>(0);
let qp = 0;

function startMacroblock(kind: i32): void {
  const macroblock = current;
  macroblock.kind = <u8>kind;
  macroblock.qp = <u8>qp;
  macroblock.filterMode = <u8>slice.filterMode;
  macroblock.isWhole = 0;
  macroblock.alphaOffset = <i8>slice.alphaOffset;
  macroblock.betaOffset = <i8>slice.betaOffset;
  macroblock.chromaQpOffset = <i8>slice.chromaQpOffset;
  macroblock.codedBlocks = 0;
  macroblock.slice = slice.number;
  const totals = i8x16.splat(kind == INTRA_PCM ? 16 : 0);
  v128.store(macroblock.totals, totals);
  v128.store64_lane(macroblock.totals + 16, totals, 0);
  v128.store(macroblock.intraModes, i8x16.splat(<i8>(kind == INTER && slice.constrainedIntra ? NO_MODE : DC_4X4)));
  if (kind == INTER) return;
  store<i32>(macroblock.referenceIndices, -1);
  for (let line = 0; line < 4; line++) v128.store(macroblock.vectors + 16 * line, i32x4.splat(0));
}

function readQpDelta(): void {
  qp = (qp + readSigned(26) + 52) % 52;
  current.qp = <u8>qp;
}

@inline
function readPattern(patterns: usize): i32 {
  const pattern = <i32>load<u8>(patterns + readUnsigned(47));
  if (pattern) readQpDelta();
  return pattern;
}

@inline
function addChromaResidual(pattern: i32): void {
  if (pattern) addChroma(cbAt(column, row), pattern, chromaQp(qp, slice.chromaQpOffset));
}

function decodeInter(type: i32): void {
  startMacroblock(INTER);
  decodeMotion(type);
  const pattern = readPattern(INTER_PATTERNS);
  const luma = lumaAt(column, row);
  for (let quarters = pattern & 15; quarters; quarters &= quarters - 1) {
    const first = 4 * ctz(quarters);
    for (let n = first; n < first + 4; n++) addLumaBlock(luma, load<u8>(RASTER_OF_BLOCK + n), qp);
  }
  addChromaResidual(pattern >> 4);
}

/** 8.3.1.1. */
function readIntraModes(): void {
  const modes = current.intraModes;
  for (let n = 0; n < 16; n++) {
    const block = <i32>load<u8>(RASTER_OF_BLOCK + n);
    const a = <i32>load<i8>((block & 3 ? modes - 1 : left.intraModes + 3) + block);
    const b = <i32>load<i8>((block & 12 ? modes - 4 : above.intraModes + 12) + block);
    const predicted = min(a, b) == NO_MODE ? DC_4X4 : min(a, b);
    const code = readBits(4);
    const isPredicted = code >> 3;
    seekBits(bitPosition - 3 * isPredicted);
    store<i8>(modes + block, select(predicted, code + i32(code >= predicted), isPredicted));
  }
}

@inline
function neighboursOfBlock(block: i32, around: i32): i32 {
  const x = block & 3;
  const y = block >> 2;
  const hasLeft = x ? LEFT : around & LEFT;
  const hasAbove = y ? ABOVE : around & ABOVE;
  const firstHasCorner = y ? hasLeft : around & ABOVE_LEFT;
  const hasCorner = x ? hasAbove : firstHasCorner;
  const hasAboveRight = y ? HAS_INNER_ABOVE_RIGHT & (1 << block) : around & (x < 3 ? ABOVE : ABOVE_RIGHT);
  return hasLeft | hasAbove | (hasCorner ? ABOVE_LEFT : 0) | (hasAboveRight ? ABOVE_RIGHT : 0);
}

function predictIntraChroma(around: i32): void {
  const mode = readUnsigned(3);
  const cb = cbAt(column, row);
  if (!predictChroma(cb, chromaStride, mode, around) || !predictChroma(cb + chromaBytes, chromaStride, mode, around)) {
    fault();
  }
}

function decodeIntra4x4(): void {
  startMacroblock(INTRA_4X4);
  const around = intraNeighbours(slice.constrainedIntra != 0);
  const luma = lumaAt(column, row);
  readIntraModes();
  predictIntraChroma(around);
  const pattern = readPattern(INTRA_PATTERNS);
  for (let n = 0; n < 16; n++) {
    const block = <i32>load<u8>(RASTER_OF_BLOCK + n);
    const mode = load<i8>(current.intraModes + block);
    if (!predict4x4(lumaBlockAt(luma, block), stride, mode, neighboursOfBlock(block, around))) fault();
    if (pattern & (1 << (n >> 2))) addLumaBlock(luma, block, qp);
  }
  addChromaResidual(pattern >> 4);
}

/** `variant` is mb_type less one (Table 7-11). */
function decodeIntra16x16(variant: i32): void {
  startMacroblock(INTRA_16X16);
  const around = intraNeighbours(slice.constrainedIntra != 0);
  const luma = lumaAt(column, row);
  if (!predict16x16(luma, stride, variant & 3, around)) fault();
  predictIntraChroma(around);
  readQpDelta();
  addIntra16x16Luma(luma, variant >= 12, qp);
  addChromaResidual((variant >> 2) % 3);
}

function readSamples(at: usize, planeStride: i32, size: i32): void {
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x += 4) store<i32>(at + y * planeStride + x, bswap<i32>(readBits(32)));
  }
}

function decodePcm(): void {
  startMacroblock(INTRA_PCM);
  current.qp = 0;
  seekBits((bitPosition + 7) & ~7);
  readSamples(lumaAt(column, row), stride, 16);
  readSamples(cbAt(column, row), chromaStride, 8);
  readSamples(cbAt(column, row) + chromaBytes, chromaStride, 8);
}

function decodeMacroblock(): void {
  const interTypes = slice.referenceCount ? INTER_TYPES : 0;
  const type = readUnsigned(interTypes + I_PCM) - interTypes;
  if (type < 0) decodeInter(type + interTypes);
  else if (type == 0) decodeIntra4x4();
  else if (type < I_PCM) decodeIntra16x16(type - 1);
  else decodePcm();
}

/**
 * Decodes a slice from its payload, and gives the address after its last good macroblock: as it is if the slice ended
 * properly, and its complement after a fault. `endBits` gets the bit at which each macroblock ended, by address.
 */
export function decodeSlice(header: usize, payload: usize, scratch: usize, endBits: usize): i32 {
  slice = changetype<Slice>(header);
  qp = slice.qp;
  setReferences(header + offsetof<Slice>(), slice.referenceCount);
  startReading(payload, (slice.endBit >> 3) + 1, scratch);
  seekBits(slice.startBit);
  clearFault();
  clearLevels();
  // The skipped macroblocks still to come, or -1 where their count is to be read next.
  let skipRun = -1;
  for (let address = slice.firstMacroblock; address < slice.endMacroblock; address++) {
    if (skipRun < 0) skipRun = slice.referenceCount ? readUnsigned(slice.endMacroblock - address) : 0;
    moveTo(address, slice.number);
    if (skipRun--) {
      startMacroblock(INTER);
      predictSkipped();
    } else {
      decodeMacroblock();
    }
    store<i32>(endBits + 4 * address, bitPosition);
    if (isFaulty || bitPosition > slice.endBit) {
      discard(address, address + 1);
      return ~address;
    }
    if (skipRun <= 0 && bitPosition == slice.endBit) return address + 1;
  }
  return ~slice.endMacroblock;
}
