// Mixing of 8-bit samples. Each routine may read, but never writes, up to 15 bytes past a run's end.

/** A weight of 256 is all of the second picture. */
const WEIGHT_ONE: i16 = 256;
const BLACK: u8 = 16;
/** Luma this far above black is fully keyed in; the ramp below it keeps the edges of lettering smooth. */
const KEY_RAMP_SHIFT = 2;

@inline
function mixLanes(a: v128, b: v128, weight: v128): v128 {
  const sum = i16x8.add(i16x8.mul(a, i16x8.sub(i16x8.splat(WEIGHT_ONE), weight)), i16x8.mul(b, weight));
  return i16x8.shr_u(i16x8.add(sum, i16x8.splat(WEIGHT_ONE >> 1)), 8);
}

/** Stores the first `count` of eight 16-bit lanes as bytes, saturated. */
@inline
export function storeNarrowed(to: usize, lanes: v128, count: i32): void {
  const bytes = i64x2.extract_lane(i8x16.narrow_i16x8_u(lanes, lanes), 0);
  if (count >= 8) store<i64>(to, bytes);
  else for (let n = 0; n < count; n++) store<u8>(to + n, <u8>(bytes >> (8 * n)));
}

/** Moves `under` towards `over` by a weight from 0 to 256. */
export function blend(under: usize, over: usize, length: i32, weight: i32): void {
  const weights = i16x8.splat(<i16>weight);
  for (let at = 0; at < length; at += 8) {
    storeNarrowed(under + at, mixLanes(v128.load8x8_u(under + at), v128.load8x8_u(over + at), weights), length - at);
  }
}

/** Moves `under` towards `over` by a mask from 0 to 255, itself scaled by an opacity from 0 to 256. */
export function blendMasked(under: usize, over: usize, mask: usize, length: i32, opacity: i32): void {
  const opacities = i16x8.splat(<i16>opacity);
  for (let at = 0; at < length; at += 8) {
    const scaled = i16x8.shr_u(i16x8.mul(v128.load8x8_u(mask + at), opacities), 8);
    const weights = i16x8.add(scaled, i16x8.shr_u(scaled, 7));
    storeNarrowed(under + at, mixLanes(v128.load8x8_u(under + at), v128.load8x8_u(over + at), weights), length - at);
  }
}

/** The mask of a self key: black is clear. */
export function lumaKeyMask(mask: usize, luma: usize, length: i32): void {
  for (let at = 0; at < length; at += 8) {
    const aboveBlack = i16x8.sub(v128.load8x8_u(luma + at), i16x8.splat(BLACK));
    storeNarrowed(mask + at, i16x8.shl(aboveBlack, KEY_RAMP_SHIFT), length - at);
  }
}

/** Rounds 10-bit words to bytes. `to` may be `from`. */
export function narrow(to: usize, from: usize, length: i32): void {
  for (let at = 0; at < length; at += 8) {
    storeNarrowed(to + at, i16x8.shr_u(i16x8.add_sat_u(v128.load(from + 2 * at), i16x8.splat(2)), 2), length - at);
  }
}
