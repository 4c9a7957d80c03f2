// Every wipe is a field over the picture that rises from 0, where the new picture shows first, to 1. The field joins a
// term across and a term down, which the host works out, in one of three ways.
import { storeNarrowed } from './blend';

export const JOIN_LARGER = 0;
export const JOIN_SUM = 1;
export const JOIN_DISTANCE = 2;

@inline
function maskLanes(across: v128, down: v128, join: i32, edge: v128, gain: v128): v128 {
  let field: v128;
  if (join == JOIN_LARGER) field = f32x4.pmax(across, down);
  else if (join == JOIN_SUM) field = f32x4.add(across, down);
  else field = f32x4.sqrt(f32x4.add(f32x4.mul(across, across), f32x4.mul(down, down)));
  return i32x4.trunc_sat_f32x4_s(f32x4.add(f32x4.mul(f32x4.sub(edge, field), gain), f32x4.splat(128)));
}

/**
 * One line of a wipe's mask. `across` holds an f32 for each sample; `gain` is mask levels for each unit of the field.
 */
export function wipeMaskRow(mask: usize, across: usize, width: i32, down: f32, join: i32, edge: f32, gain: f32): void {
  const downs = f32x4.splat(down);
  const edges = f32x4.splat(edge);
  const gains = f32x4.splat(gain);
  for (let x = 0; x < width; x += 8) {
    const left = maskLanes(v128.load(across + 4 * x), downs, join, edges, gains);
    const right = maskLanes(v128.load(across + 4 * x, 16), downs, join, edges, gains);
    storeNarrowed(mask + x, i16x8.narrow_i32x4_s(left, right), width - x);
  }
}
