// Signalling in parity. A sample is taken as a 24-bit integer; its carrier bit is set so that the carrier and the bits
// above it have the parity of one bit of the block. The bits below the carrier can hold an overflow, as they are.
import { FRAME_SAMPLES, PCM } from './frame';

const FULL_SCALE: f32 = 8388608;
const OVERFLOW_BITS = 4;

/** One bit for each sample of a frame, then four more for each. */
export const BLOCK: usize = memory.data((2 * FRAME_SAMPLES * (1 + OVERFLOW_BITS)) / 8, 16);

/** Clips and rounds to 24 bits. The sum's mantissa is the integer, which is quicker than a saturating conversion. */
@inline
function integersAt(address: usize): v128 {
  const scaled = f32x4.mul(v128.load(address), f32x4.splat(FULL_SCALE));
  const clipped = f32x4.pmin(f32x4.splat(FULL_SCALE - 1), f32x4.pmax(f32x4.splat(-FULL_SCALE), scaled));
  const magnitude = v128.and(f32x4.add(f32x4.abs(clipped), f32x4.splat(FULL_SCALE)), i32x4.splat(0xffffff));
  const sign = i32x4.shr_s(clipped, 31);
  return i32x4.sub(v128.xor(magnitude, sign), sign);
}

@inline
function storeIntegers(address: usize, integers: v128): void {
  v128.store(address, f32x4.mul(f32x4.convert_i32x4_s(integers), f32x4.splat(1 / FULL_SCALE)));
}

/** The parities of four samples, from the carrier bit up, in each lane's sign. */
@inline
function parities(integers: v128, carrierBit: i32): v128 {
  let folded = i32x4.shl(v128.and(integers, i32x4.splat(-1 << carrierBit)), 8);
  folded = v128.xor(folded, i32x4.shl(folded, 16));
  folded = v128.xor(folded, i32x4.shl(folded, 8));
  folded = v128.xor(folded, i32x4.shl(folded, 4));
  folded = v128.xor(folded, i32x4.shl(folded, 2));
  return v128.xor(folded, i32x4.shl(folded, 1));
}

/** The block's bits in eight samples, the first sample's being the lowest. */
@inline
function byteAt(address: usize, carrierBit: i32): i32 {
  return (
    i32x4.bitmask(parities(integersAt(address), carrierBit)) |
    (i32x4.bitmask(parities(integersAt(address + 16), carrierBit)) << 4)
  );
}

/**
 * Clips `count` values of PCM to 24 bits and clears their lowest bits, after rounding to the nearest if `round` is set.
 */
export function clearLowBits(count: i32, bits: i32, round: bool): void {
  const half = i32x4.splat(round ? (1 << bits) >> 1 : 0);
  const mask = i32x4.splat(-1 << bits);
  const top = i32x4.splat(<i32>FULL_SCALE - 1);
  for (let at = PCM; at < PCM + count * 4; at += 16) {
    storeIntegers(at, v128.and(i32x4.min_s(i32x4.add(integersAt(at), half), top), mask));
  }
}

/** Puts BLOCK into `count` values of PCM, whose carrier bit and those below it must be clear. */
export function embedBlock(count: i32, carrierBit: i32, withOverflow: bool): void {
  const overflow = BLOCK + count / 8;
  const carrier = i32x4.splat(1 << carrierBit);
  for (let n = 0; n < count; n += 4) {
    let integers = integersAt(PCM + n * 4);
    const wanted = i32x4.mul(
      i32x4.splat(load<u8>(BLOCK + (n >> 3)) >> (n & 4)),
      i32x4(1 << 31, 1 << 30, 1 << 29, 1 << 28),
    );
    integers = v128.or(integers, v128.and(i32x4.shr_s(v128.xor(wanted, parities(integers, carrierBit)), 31), carrier));
    if (withOverflow) {
      const nibbles = i32x4.mul(i32x4.splat(load<u16>(overflow + (n >> 1))), i32x4(1 << 28, 1 << 24, 1 << 20, 1 << 16));
      integers = v128.or(integers, i32x4.shr_u(nibbles, 32 - OVERFLOW_BITS));
    }
    storeIntegers(PCM + n * 4, integers);
  }
}

export function extractBlock(count: i32, carrierBit: i32): void {
  for (let n = 0; n < count; n += 8) store<u8>(BLOCK + (n >> 3), byteAt(PCM + n * 4, carrierBit));
}

export function extractOverflow(count: i32): void {
  for (let n = 0; n < count; n += 4) {
    const nibbles = i32x4.mul(v128.and(integersAt(PCM + n * 4), i32x4.splat(15)), i32x4(1, 1 << 4, 1 << 8, 1 << 12));
    const pairs = v128.or(nibbles, v128.shuffle<i32>(nibbles, nibbles, 2, 3, 0, 1));
    store<u16>(BLOCK + count / 8 + (n >> 1), i32x4.extract_lane(pairs, 0) | i32x4.extract_lane(pairs, 1));
  }
}

/** The first of PCM's first 1152 samples at which the 32 bits of `sync` start, or -1. */
export function findSync(sync: u32, pcmChannels: i32, carrierBit: i32): i32 {
  let bits: u64 = 0;
  for (let n = 0; n < FRAME_SAMPLES * pcmChannels + 32; n += 8) {
    bits = (bits >>> 8) | ((<u64>byteAt(PCM + n * 4, carrierBit)) << 32);
    if (n < 32) continue;
    for (let shift = 0; shift < 8; shift += pcmChannels) {
      if (<u32>(bits >>> shift) == sync) return (n - 32 + shift) / pcmChannels;
    }
  }
  return -1;
}
