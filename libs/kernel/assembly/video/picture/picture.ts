// A picture's parameters and buffers. The host fills one in through the `describe` functions, and never sees its
// layout.
import { Macroblock, MACROBLOCK_BYTES, MAX_LEVEL_BYTES_PER_MACROBLOCK } from './macroblock';

export const I_PICTURE = 1;
export const P_PICTURE = 2;
export const B_PICTURE = 3;

export const TOP_FIELD = 1;
export const BOTTOM_FIELD = 2;
export const FRAME_PICTURE = 3;

/** Intra and non-intra for luma, then for chroma; each is 64 16-bit weights, transposed like a block. */
const MATRICES_BYTES = 4 * 128;

/** A frame is its Y, Cb and Cr planes end to end, in whole macroblocks and with no border. */
@unmanaged
export class Picture {
  columns: i32;
  /** Rows of macroblocks in this picture: half the frame's, for a field. */
  rows: i32;
  frameRows: i32;
  blockCount: i32;
  stride: i32;
  cbOffset: i32;
  crOffset: i32;
  mpeg1: bool;
  chroma422: bool;

  topFieldFirst: bool;
  secondField: bool;
  framePredFrameDct: bool;
  concealmentVectors: bool;
  nonLinearScale: bool;
  intraVlcFormat: bool;
  alternateScan: bool;
  /** Its slices are in the side file's pseudo-MPEG, which has no blocks. */
  withoutLevels: bool;
  type: i32;
  structure: i32;
  /** Four nibbles from the top, as in the header: forward x, forward y, backward x, backward y. */
  fCodes: i32;
  /** MPEG-1: bit 0 for forward vectors, bit 1 for backward. */
  fullPel: i32;
  intraDcPrecision: i32;

  /** The frame that it is decoded into, and its references. */
  target: usize;
  forward: usize;
  backward: usize;

  /** The coded frame that it came from, and the offsets in it where transport packets were lost. */
  data: usize;
  losses: usize;
  lossCount: i32;
  /** `sliceCount + 1` offsets in `data`: of each slice's start code, then of the end of the last. */
  slices: usize;
  sliceCount: i32;

  matrices: usize;
  macroblocks: usize;
  levels: usize;
  /** Where the next levels go. */
  levelsEnd: usize;

  @inline
  macroblock(address: i32): Macroblock {
    return changetype<Macroblock>(this.macroblocks + address * MACROBLOCK_BYTES);
  }

  @inline
  get macroblockCount(): i32 {
    return this.columns * this.rows;
  }

  /** `part` is 0 for horizontal and 1 for vertical. */
  @inline
  fCode(direction: i32, part: i32): i32 {
    return (this.fCodes >> (12 - direction * 8 - part * 4)) & 15;
  }

  @inline
  matrix(intra: bool, block: i32): usize {
    return this.matrices + (intra ? 0 : 128) + (block < 4 ? 0 : 256);
  }

  /** Whether one more macroblock's levels are sure to fit. */
  @inline
  hasRoomAt(levels: usize): bool {
    return <i32>(levels - this.levels) <= this.columns * this.frameRows * MAX_LEVEL_BYTES_PER_MACROBLOCK;
  }
}

const PICTURE_BYTES = 128;

/** A copy of the picture being worked on. Its address is a constant, so its fields cost one load. */
export const picture = changetype<Picture>(memory.data(PICTURE_BYTES, 16));

/** Every exported routine starts with this. Changes to `picture` do not reach the original. */
export function selectPicture(chosen: Picture): void {
  for (let at = 0; at < PICTURE_BYTES; at += 16) {
    v128.store(changetype<usize>(picture) + at, v128.load(changetype<usize>(chosen) + at));
  }
}

/** A damaged picture may hold more slices than macroblocks; those past this many are ignored. */
@inline
export function maxSlices(macroblocks: i32): i32 {
  return (macroblocks + 64) & ~3;
}

/** The memory that a picture needs, with its buffers. */
export function pictureBytes(columns: i32, frameRows: i32): i32 {
  const count = columns * frameRows;
  return (
    PICTURE_BYTES +
    MATRICES_BYTES +
    (maxSlices(count) + 4) * 4 +
    (count + 2) * (MACROBLOCK_BYTES + MAX_LEVEL_BYTES_PER_MACROBLOCK)
  );
}

export function describeGeometry(subject: Picture, columns: i32, frameRows: i32, chroma422: bool, mpeg1: bool): void {
  const count = columns * frameRows;
  subject.columns = columns;
  subject.frameRows = frameRows;
  subject.chroma422 = chroma422;
  subject.mpeg1 = mpeg1;
  subject.blockCount = chroma422 ? 8 : 6;
  subject.stride = columns * 16;
  subject.cbOffset = count * 256;
  subject.crOffset = subject.cbOffset + count * (chroma422 ? 128 : 64);
  subject.matrices = changetype<usize>(subject) + PICTURE_BYTES;
  subject.slices = subject.matrices + MATRICES_BYTES;
  subject.macroblocks = subject.slices + (maxSlices(count) + 4) * 4;
  subject.levels = subject.macroblocks + count * MACROBLOCK_BYTES;
}

export function describeCoding(
  subject: Picture,
  type: i32,
  structure: i32,
  secondField: bool,
  fCodes: i32,
  fullPel: i32,
  dcPrecision: i32,
): void {
  subject.type = type;
  subject.structure = structure;
  subject.rows = structure == FRAME_PICTURE ? subject.frameRows : subject.frameRows >> 1;
  subject.secondField = secondField;
  subject.fCodes = fCodes;
  subject.fullPel = fullPel;
  subject.intraDcPrecision = dcPrecision;
}

export function describeTools(
  subject: Picture,
  topFieldFirst: bool,
  framePredFrameDct: bool,
  concealmentVectors: bool,
  nonLinearScale: bool,
  intraVlcFormat: bool,
  alternateScan: bool,
): void {
  subject.topFieldFirst = topFieldFirst;
  subject.framePredFrameDct = framePredFrameDct;
  subject.concealmentVectors = concealmentVectors;
  subject.nonLinearScale = nonLinearScale;
  subject.intraVlcFormat = intraVlcFormat;
  subject.alternateScan = alternateScan;
}

export function describeFrames(subject: Picture, target: usize, forward: usize, backward: usize): void {
  subject.target = target;
  subject.forward = forward;
  subject.backward = backward;
}

export function describeLosses(subject: Picture, losses: usize, lossCount: i32): void {
  subject.losses = losses;
  subject.lossCount = lossCount;
}

export function omitLevels(subject: Picture, omit: bool): void {
  subject.withoutLevels = omit;
}

export function slicesOf(subject: Picture): usize {
  return subject.slices;
}

/** Forgets every macroblock and level. */
export function clearMacroblocks(subject: Picture): void {
  memory.fill(subject.macroblocks, 0, subject.macroblockCount * MACROBLOCK_BYTES);
  subject.levelsEnd = subject.levels;
}

/** Writes each macroblock's status as a byte. */
export function copyStatuses(subject: Picture, to: usize): void {
  for (let address = 0; address < subject.macroblockCount; address++) {
    store<u8>(to + address, subject.macroblock(address).status);
  }
}
