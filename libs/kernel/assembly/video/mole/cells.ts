// Moves each cell's message into and out of the low bits of its samples. docs/mole.md gives the layout.
import { interleaveHigh16, interleaveLow16 } from '../../common/lanes';
import { CELL_VALID, nearestCell, studio } from './studio';

// A message: its first half rides in the chroma, and its second in the luma.
export const MESSAGE_BYTES = 64;
export const SYNC_AT = 0;
export const SLOTS_AT = 1;
export const COUNT_AT = 2;
const CHECK_AT = 4;
export const SLOT_AT = 8;
export const LENGTH_AT = 12;
export const ROOM_AT = 13;
const LUMA_AT = 32;

export const SYNC_CODE = 0xb4;
const CELL_FOREIGN = 2;
const DIGEST_BYTES = 16;

/** What `scanCell` found: a message, and then the digest of the samples. */
const SCANNED = memory.data(MESSAGE_BYTES + DIGEST_BYTES, 16);
const CB_BITS = memory.data<u16>([0x1, 0x4, 0x10, 0x40, 0x100, 0x400, 0x1000, 0x4000], 16);
const CR_BITS = memory.data<u16>([0x2, 0x8, 0x20, 0x80, 0x200, 0x800, 0x2000, 0x8000], 16);
const LEFT_BITS = memory.data<u16>([0x1, 0x2, 0x4, 0x8, 0x10, 0x20, 0x40, 0x80], 16);
const LINES = memory.data<u16>([1, 2, 3, 4, 5, 6, 7, 8], 16);
const ONES = memory.data<u16>([1, 1, 1, 1, 1, 1, 1, 1], 16);
/** Odd, so that no change to a single sample leaves the digest as it was. */
const MULTIPLIERS = memory.data<u16>([0x9e35, 0x79b5, 0x7f4d, 0x7c15, 0x85ed, 0xca6d, 0xc2b5, 0xae3d], 16);

const CRC_POLYNOMIAL = 0xedb88320;
const CRC_TABLES = memory.data(8 * 1024, 16);
let hasCrcTables = false;

function defineCrcTables(): void {
  hasCrcTables = true;
  for (let byte = 0; byte < 256; byte++) {
    let crc = <u32>byte;
    for (let table = 0; table < 8; table++) {
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? <u32>CRC_POLYNOMIAL : 0);
      store<u32>(CRC_TABLES + table * 1024 + byte * 4, crc);
    }
  }
}

/** What four bytes add to a CRC, when as many bytes follow them as there are tables before `tables`. */
@inline
function crcOfWord(word: u32, tables: usize): u32 {
  return (
    load<u32>(tables + ((word & 0xff) << 2), 3072) ^
    load<u32>(tables + ((word >>> 6) & 0x3fc), 2048) ^
    (load<u32>(tables + ((word >>> 14) & 0x3fc), 1024) ^ load<u32>(tables + ((word >>> 24) << 2)))
  );
}

/** Carries a CRC-32 over sixteen bytes. */
@inline
function crcOf16(crc: u32, from: usize): u32 {
  crc = crcOfWord(crc ^ load<u32>(from), CRC_TABLES + 4096) ^ crcOfWord(load<u32>(from, 4), CRC_TABLES);
  return crcOfWord(crc ^ load<u32>(from, 8), CRC_TABLES + 4096) ^ crcOfWord(load<u32>(from, 12), CRC_TABLES);
}

@inline
function usesLuma(message: usize): bool {
  return v128.any_true(v128.or(v128.load(message, LUMA_AT), v128.load(message, LUMA_AT + 16)));
}

/** The check of the digest that was scanned last and of a message, with its cell's seed in the check's own place. */
function checkOf(message: usize, cell: i32): u32 {
  const end = message + (usesLuma(message) ? MESSAGE_BYTES : LUMA_AT);
  store<u32>(message, load<u32>(studio.seeds + 4 * cell), CHECK_AT);
  let crc = crcOf16(0xffffffff, SCANNED + MESSAGE_BYTES);
  for (; message < end; message += 16) crc = crcOf16(crc, message);
  return ~crc;
}

@inline
export function messageOf(cell: i32): usize {
  return studio.messages + cell * MESSAGE_BYTES;
}

@inline
export function mixedSeed(seed: i32, sample: i32): i32 {
  return (seed ^ sample) * 0x01000193;
}

function seedPlane(plane: usize, width: i32, columnShift: i32): void {
  for (let line = 0; line < studio.height; line++) {
    for (let x = line >> 4 < studio.cellRows ? studio.cellColumns << columnShift : 0; x < width; x++) {
      const seed = studio.seeds + 4 * nearestCell(x >> columnShift, line >> 4);
      store<i32>(seed, mixedSeed(load<i32>(seed), load<u16>(plane + 2 * (line * width + x))));
    }
  }
}

/** Seeds each cell's check with its place, and with the samples beside it that lie in no whole cell. */
export function seedCells(): void {
  if (!hasCrcTables) defineCrcTables();
  for (let cell = 0; cell < studio.cellCount; cell++) store<i32>(studio.seeds + 4 * cell, cell);
  seedPlane(studio.luma, studio.width, 4);
  seedPlane(studio.cb, studio.chromaWidth, 3);
  seedPlane(studio.cr, studio.chromaWidth, 3);
}

/** The parities of sixteen words, as bits. */
@inline
function paritiesOf(left: v128, right: v128): i32 {
  left = i16x8.shr_u(v128.xor(left, i16x8.shl(left, 8)), 8);
  right = i16x8.shr_u(v128.xor(right, i16x8.shl(right, 8)), 8);
  let bytes = i8x16.narrow_i16x8_u(left, right);
  bytes = v128.xor(bytes, i16x8.shl(bytes, 4));
  bytes = v128.xor(bytes, i16x8.shl(bytes, 2));
  return i8x16.bitmask(v128.xor(bytes, i16x8.shl(bytes, 1)));
}

function scanLumaBits(luma: usize): void {
  for (let line = 0; line < 16; line++, luma += 2 * studio.width) {
    const signs = i8x16.narrow_i16x8_s(i16x8.shl(v128.load(luma), 15), i16x8.shl(v128.load(luma, 16), 15));
    store<u16>(SCANNED + 2 * line, i8x16.bitmask(signs), LUMA_AT);
  }
}

/**
 * Scrambles eight lines' parities, counted through all the cells. In a flat area, plain ones would show the message as
 * stripes.
 */
@inline
function scramble(parities: usize, firstLine: i32): void {
  let noise = i16x8.mul(i16x8.add(i16x8.splat(<i16>firstLine), v128.load(LINES)), v128.load16_splat(MULTIPLIERS));
  noise = i16x8.mul(v128.xor(noise, i16x8.shr_u(noise, 7)), v128.load16_splat(MULTIPLIERS, 2));
  v128.store(parities, v128.xor(v128.load(parities), v128.xor(noise, i16x8.shr_u(noise, 9))));
}

/** Fills SCANNED. The digest leaves out every sample's low bit. */
function scanCell(cell: i32, luma: usize, cb: usize): void {
  const multipliers = v128.load(MULTIPLIERS);
  const zero = i16x8.splat(0);
  const lumaStride = 2 * studio.width;
  const chromaStride = 2 * studio.chromaWidth;
  const toCr = studio.cr - studio.cb;
  let leftSum = zero;
  let rightSum = zero;
  let cbSum = zero;
  let crSum = zero;
  let lumaBits = zero;
  for (let line = 0, at = luma; line < 16; line++, at += lumaStride, cb += chromaStride) {
    const left = v128.load(at);
    const right = v128.load(at, 16);
    const blue = v128.load(cb);
    const red = v128.load(cb + toCr);
    store<u16>(
      SCANNED + 2 * line,
      paritiesOf(v128.xor(left, interleaveLow16(blue, red)), v128.xor(right, interleaveHigh16(blue, red))),
    );
    lumaBits = v128.or(lumaBits, v128.or(left, right));
    leftSum = i16x8.mul(i16x8.add(leftSum, i16x8.shr_u(left, 1)), multipliers);
    rightSum = i16x8.mul(i16x8.add(rightSum, i16x8.shr_u(right, 1)), multipliers);
    cbSum = i16x8.mul(i16x8.add(cbSum, i16x8.shr_u(blue, 1)), multipliers);
    crSum = i16x8.mul(i16x8.add(crSum, i16x8.shr_u(red, 1)), multipliers);
  }
  scramble(SCANNED, 16 * cell);
  scramble(SCANNED + 16, 16 * cell + 8);
  let digest = i16x8.mul(v128.xor(leftSum, i16x8.shr_u(leftSum, 7)), multipliers);
  digest = i16x8.add(digest, rightSum);
  digest = i16x8.add(i16x8.mul(v128.xor(digest, i16x8.shr_u(digest, 7)), multipliers), cbSum);
  digest = i16x8.add(i16x8.mul(v128.xor(digest, i16x8.shr_u(digest, 7)), multipliers), crSum);
  v128.store(SCANNED, digest, MESSAGE_BYTES);
  v128.store(SCANNED, zero, LUMA_AT);
  v128.store(SCANNED, zero, LUMA_AT + 16);
  if (v128.any_true(v128.and(lumaBits, v128.load(ONES)))) scanLumaBits(luma);
}

/** Inverts the low bit of each of eight samples whose mask is set in `bits`. */
@inline
function flip(samples: usize, bits: v128, masks: v128, ones: v128): void {
  v128.store(samples, v128.xor(v128.load(samples), i16x8.min_u(v128.and(bits, masks), ones)));
}

function writeCell(cell: i32, luma: usize, cb: usize): void {
  const message = messageOf(cell);
  const ones = v128.load(ONES);
  if (usesLuma(message)) {
    for (let line = 0, at = luma; line < 16; line++, at += 2 * studio.width) {
      const bits = v128.load16_splat(message + 2 * line, LUMA_AT);
      flip(at, bits, v128.load(LEFT_BITS), ones);
      flip(at + 16, i16x8.shr_u(bits, 8), v128.load(LEFT_BITS), ones);
    }
  }
  scanCell(cell, luma, cb);
  store<u32>(message, checkOf(message, cell), CHECK_AT);
  const cbMasks = v128.load(CB_BITS);
  const crMasks = v128.load(CR_BITS);
  const chromaStride = 2 * studio.chromaWidth;
  const toCr = studio.cr - studio.cb;
  for (let at = 0; at < LUMA_AT; at += 2, cb += chromaStride) {
    const wrong = i16x8.splat(<i16>(load<u16>(message + at) ^ load<u16>(SCANNED + at)));
    flip(cb, wrong, cbMasks, ones);
    flip(cb + toCr, wrong, crMasks, ones);
  }
}

@inline
function lumaOfCell(column: i32, row: i32): usize {
  return studio.luma + 32 * (row * studio.width + column);
}

@inline
function cbOfCell(column: i32, row: i32): usize {
  return studio.cb + 32 * row * studio.chromaWidth + 16 * column;
}

/** Checks and buries every message. The luma's low bits must be zero. */
export function writeCells(): void {
  for (let row = 0, cell = 0; row < studio.cellRows; row++) {
    for (let column = 0; column < studio.cellColumns; column++) {
      writeCell(cell++, lumaOfCell(column, row), cbOfCell(column, row));
    }
  }
}

function readCell(cell: i32, luma: usize, cb: usize): bool {
  scanCell(cell, luma, cb);
  if (load<u8>(SCANNED, SYNC_AT) != SYNC_CODE || load<u8>(SCANNED, SLOTS_AT) == 0) return false;
  if (<i32>(load<u8>(SCANNED, LENGTH_AT) & 0x7f) > MESSAGE_BYTES - ROOM_AT) return false;
  for (let at = 0; at < MESSAGE_BYTES; at += 16) v128.store(messageOf(cell) + at, v128.load(SCANNED + at));
  return load<u32>(SCANNED, CHECK_AT) == checkOf(SCANNED, cell);
}

/** The same for all the cells of one frame: the rolling count at its first cell, above its number of slots. */
@inline
function frameMark(cell: i32): i32 {
  return (
    (((<i32>load<u16>(messageOf(cell), COUNT_AT) - cell) & 0xffff) << 8) | (<i32>load<u8>(messageOf(cell), SLOTS_AT))
  );
}

/**
 * Reads every message and sets every state. Where frames are mixed, the majority's cells are valid. Gives their number.
 */
export function readCells(): i32 {
  let mark = 0;
  let lead = 0;
  for (let row = 0, cell = 0; row < studio.cellRows; row++) {
    for (let column = 0; column < studio.cellColumns; column++, cell++) {
      const intact = readCell(cell, lumaOfCell(column, row), cbOfCell(column, row));
      store<u8>(studio.states + cell, intact ? CELL_FOREIGN : 0);
      if (!intact) continue;
      if (lead == 0) mark = frameMark(cell);
      lead += frameMark(cell) == mark ? 1 : -1;
    }
  }
  let valid = 0;
  for (let cell = 0; cell < studio.cellCount; cell++) {
    if (!load<u8>(studio.states + cell) || frameMark(cell) != mark) continue;
    store<u8>(studio.states + cell, CELL_VALID);
    valid++;
  }
  return valid;
}
