// ISO/IEC 11172-3 2.4.1.6: audio_data(), between FRAME_DATA and the frame's decisions and codes.
// Unpacking and packing are exact inverses even for forbidden codes, as cloning must not tidy a stream.
import { appendBits, bitsAt, wideBitsAt } from './bits';
import {
  allocationBits,
  allocationOf,
  bound,
  channels,
  clearAllocation,
  codedChannels,
  CODES,
  FRAME_DATA,
  hasCrc,
  isGrouped,
  levelsOf,
  PARTS,
  ROW_BYTES,
  sblimit,
  scaleIndexOf,
  scfsiOf,
  sendsScaleFactor,
  setAllocation,
  setScaleIndex,
  setScfsi,
  SLOTS,
  tripletBits,
  unitOf,
  UNITS,
} from './frame';

export const HEADER_BITS = 32;
export const CRC_BITS = 16;
const SCFSI_BITS = 2;
const SCALE_FACTOR_BITS = 6;
const CRC_POLYNOMIAL = 0x8005;
const TRIPLET_BYTES = 12;

/**
 * The units that have codes, in the stream's order: the address of their codes, their levels and their triplet's bits.
 */
const CODED_UNITS: usize = memory.data(UNITS * 12, 16);
let protectedEndBit: i32 = 0;

function listCodedUnits(): usize {
  let entry = CODED_UNITS;
  for (let subband = 0; subband < sblimit; subband++) {
    for (let channel = 0; channel < codedChannels(subband); channel++) {
      const unit = unitOf(channel, subband);
      const levels = levelsOf(unit);
      if (!levels) continue;
      store<u32>(entry, CODES + unit * ROW_BYTES);
      store<i32>(entry, levels, 4);
      store<i32>(entry, tripletBits(levels), 8);
      entry += 12;
    }
  }
  return entry;
}

function crcOver(crc: i32, firstBit: i32, endBit: i32): i32 {
  for (let position = firstBit; position < endBit; position++) {
    crc = ((crc << 1) & 0xffff) ^ (CRC_POLYNOMIAL & -((crc >> 15) ^ bitsAt(FRAME_DATA, position, 1)));
  }
  return crc;
}

/** 2.4.3.1: the check covers the header's second half, the allocation and scfsi. */
function computeCrc(): i32 {
  return crcOver(crcOver(0xffff, HEADER_BITS / 2, HEADER_BITS), HEADER_BITS + CRC_BITS, protectedEndBit);
}

/** After `unpackDecisions`. */
export function crcHolds(): bool {
  return !hasCrc || computeCrc() == bitsAt(FRAME_DATA, HEADER_BITS, CRC_BITS);
}

/** Reads the allocation, scfsi and scale factors, and gives the bit at which the codes start. */
export function unpackDecisions(): i32 {
  let position = hasCrc ? HEADER_BITS + CRC_BITS : HEADER_BITS;
  clearAllocation();
  for (let subband = 0; subband < sblimit; subband++) {
    const width = allocationBits(subband);
    for (let channel = 0; channel < channels; channel++) {
      if (channel && subband >= bound) position -= width;
      setAllocation(unitOf(channel, subband), bitsAt(FRAME_DATA, position, width));
      position += width;
    }
  }
  for (let n = 0; n < sblimit * channels; n++) {
    const unit = interleavedUnit(n);
    if (!allocationOf(unit)) continue;
    setScfsi(unit, bitsAt(FRAME_DATA, position, SCFSI_BITS));
    position += SCFSI_BITS;
  }
  protectedEndBit = position;
  for (let n = 0; n < sblimit * channels; n++) {
    const unit = interleavedUnit(n);
    if (!allocationOf(unit)) continue;
    for (let part = 0; part < PARTS; part++) {
      if (sendsScaleFactor(scfsiOf(unit), part)) position += SCALE_FACTOR_BITS;
      setScaleIndex(unit, part, bitsAt(FRAME_DATA, position - SCALE_FACTOR_BITS, SCALE_FACTOR_BITS));
    }
  }
  return position;
}

/** The nth unit when the channels take turns, as they do in the stream. */
@inline
function interleavedUnit(n: i32): i32 {
  return channels == 1 ? n : unitOf(n & 1, n >> 1);
}

/** Gives the bit at which the ancillary data starts. */
export function unpackCodes(position: i32): i32 {
  const end = listCodedUnits();
  let granuleBits = 0;
  for (let entry = CODED_UNITS; entry < end; entry += 12) granuleBits += load<i32>(entry, 8);
  let first = position;
  for (let entry = CODED_UNITS; entry < end; entry += 12) {
    const levels = load<i32>(entry, 4);
    const width = load<i32>(entry, 8);
    if (isGrouped(levels)) unpackGrouped(load<u32>(entry), first, granuleBits, width, levels);
    else unpackSeparate(load<u32>(entry), first, granuleBits, width);
    first += width;
  }
  return position + granuleBits * (SLOTS / 3);
}

@inline
function unpackGrouped(codes: usize, position: i32, stride: i32, width: i32, levels: i32): void {
  // Exact for every word of up to 10 bits.
  const reciprocal = 65536 / levels + 1;
  for (let at = codes; at < codes + ROW_BYTES; at += TRIPLET_BYTES, position += stride) {
    const word = bitsAt(FRAME_DATA, position, width);
    const upper = (word * reciprocal) >> 16;
    const top = (upper * reciprocal) >> 16;
    store<i32>(at, word - upper * levels);
    store<i32>(at, upper - top * levels, 4);
    store<i32>(at, top, 8);
  }
}

@inline
function unpackSeparate(codes: usize, position: i32, stride: i32, width: i32): void {
  const each = width / 3;
  const mask = (1 << each) - 1;
  for (let at = codes; at < codes + ROW_BYTES; at += TRIPLET_BYTES, position += stride) {
    const word = wideBitsAt(FRAME_DATA, position, width);
    store<i32>(at, <i32>(word >>> (2 * each)));
    store<i32>(at, (<i32>(word >>> each)) & mask, 4);
    store<i32>(at, (<i32>word) & mask, 8);
  }
}

/** Writes the decisions, and the CRC if there is one, after the header. Gives the bit at which the codes start. */
export function packDecisions(): i32 {
  let position = hasCrc ? HEADER_BITS + CRC_BITS : HEADER_BITS;
  for (let subband = 0; subband < sblimit; subband++) {
    for (let channel = 0; channel < codedChannels(subband); channel++) {
      position = appendBits(FRAME_DATA, position, allocationOf(unitOf(channel, subband)), allocationBits(subband));
    }
  }
  for (let n = 0; n < sblimit * channels; n++) {
    const unit = interleavedUnit(n);
    if (allocationOf(unit)) position = appendBits(FRAME_DATA, position, scfsiOf(unit), SCFSI_BITS);
  }
  protectedEndBit = position;
  if (hasCrc) store<u16>(FRAME_DATA, bswap(<u16>computeCrc()), HEADER_BITS / 8);
  for (let n = 0; n < sblimit * channels; n++) {
    const unit = interleavedUnit(n);
    if (!allocationOf(unit)) continue;
    for (let part = 0; part < PARTS; part++) {
      if (sendsScaleFactor(scfsiOf(unit), part)) {
        position = appendBits(FRAME_DATA, position, scaleIndexOf(unit, part), SCALE_FACTOR_BITS);
      }
    }
  }
  return position;
}

/** Gives the bit at which the ancillary data starts. */
export function packCodes(position: i32): i32 {
  const end = listCodedUnits();
  let address = FRAME_DATA + (position >> 3);
  let pendingBits = position & 7;
  let pending = <u64>(load<u8>(address) >> (8 - pendingBits));
  for (let offset: usize = 0; offset < <usize>ROW_BYTES; offset += TRIPLET_BYTES) {
    for (let entry = CODED_UNITS; entry < end; entry += 12) {
      const codes = load<usize>(entry) + offset;
      const levels = load<i32>(entry, 4);
      const width = load<i32>(entry, 8);
      const first = <u64>load<u32>(codes);
      const second = <u64>load<u32>(codes, 4);
      const third = <u64>load<u32>(codes, 8);
      const each = 32 - clz(levels);
      const word = select(
        first + levels * (second + levels * third),
        (((first << each) | second) << each) | third,
        isGrouped(levels),
      );
      pending = (pending << width) | word;
      pendingBits += width;
      store<u64>(address, bswap(pending << (64 - pendingBits)));
      address += pendingBits >> 3;
      pendingBits &= 7;
    }
  }
  return <i32>(address - FRAME_DATA) * 8 + pendingBits;
}
