// Widens a plane of the selected studio picture, reversibly. Each narrow sample has a carrier, the wide sample nearest
// to it, and is lifted to the carrier's own position; the other wide samples are fillers, and are interpolated.
// libs/mole/video/narrow-filters.ts makes the filters.
import { clamp } from '../../common/bytes';
import { sumOfLanes32 } from '../../common/lanes';
import { mixedSeed } from './cells';
import { isValidCell, nearestCell, studio } from './studio';

export const WEIGHT_BITS = 12;
const HALF = 1 << (WEIGHT_BITS - 1);
export const FILTER_BYTES = 32;
/**
 * Samples are lifted in this many interleaved passes, so that a pass leaves each of its samples' neighbours as they
 * are.
 */
export const PASSES = 4;

/** Eight weights follow these. */
@unmanaged
class Filter {
  /** The sample that the first weight applies to. */
  first: i32;
  /** Its place in the wide line. */
  wide: i32;
  /** For lifting: the weight of the sample itself, which is at least a half. */
  own: i32;
  /** The column of macroblocks that it lies in. */
  column: i32;
}

@inline
function filterAt(filters: usize, n: i32): Filter {
  return changetype<Filter>(filters + n * FILTER_BYTES);
}

@inline
function weigh(line: usize, filter: Filter): i32 {
  return sumOfLanes32(i32x4.dot_i16x8_s(v128.load(line + 2 * filter.first), v128.load(changetype<usize>(filter), 16)));
}

/** Call before `liftLines`. */
export function fillWideLines(
  wide: usize,
  wideWidth: i32,
  narrow: usize,
  width: i32,
  fillers: usize,
  count: i32,
): void {
  for (let line = 0; line < studio.height; line++, wide += 2 * wideWidth, narrow += 2 * width) {
    for (let n = 0; n < count; n++) {
      const filler = filterAt(fillers, n);
      store<u16>(wide + 2 * filler.wide, clamp((weigh(narrow, filler) + HALF) >> WEIGHT_BITS, 4, 1019));
    }
  }
}

/**
 * From 8 bits to 9, in place. The result rises with the sample even where it is held in range, so that it can be
 * undone.
 */
export function liftLines(narrow: usize, width: i32, carriers: usize): void {
  for (let line = 0; line < studio.height; line++, narrow += 2 * width) {
    for (let pass = 0; pass < PASSES; pass++) {
      for (let x = pass; x < width; x += PASSES) {
        const carrier = filterAt(carriers, x);
        const sample = <i32>load<u16>(narrow + 2 * x);
        const lifted = (weigh(narrow, carrier) + carrier.own * sample + 2 * HALF) >> (WEIGHT_BITS + 1);
        store<u16>(narrow + 2 * x, 2 * clamp(lifted, sample >> 2, (sample >> 2) + 256));
      }
    }
  }
}

/** The inverse of `liftLines`, whatever the low bits hold. */
export function unliftLines(narrow: usize, width: i32, carriers: usize): void {
  for (let line = 0; line < studio.height; line++, narrow += 2 * width) {
    for (let x = 0; x < width; x++) store<u16>(narrow + 2 * x, min(<i32>load<u16>(narrow + 2 * x), 1023) & ~1);
    for (let pass = PASSES - 1; pass >= 0; pass--) {
      for (let x = pass; x < width; x += PASSES) {
        const carrier = filterAt(carriers, x);
        const lifted = (<i32>load<u16>(narrow + 2 * x)) >> 1;
        const sample = ((lifted << (WEIGHT_BITS + 1)) - weigh(narrow, carrier) + 2 * carrier.own) / (4 * carrier.own);
        store<u16>(narrow + 2 * x, 4 * clamp(clamp(sample, lifted - 256, lifted), 0, 255));
      }
    }
  }
}

export function scatterCarriers(wide: usize, wideWidth: i32, narrow: usize, width: i32, carriers: usize): void {
  for (let line = 0; line < studio.height; line++, wide += 2 * wideWidth, narrow += 2 * width) {
    for (let x = 0; x < width; x++) store<u16>(wide + 2 * filterAt(carriers, x).wide, load<u16>(narrow + 2 * x));
  }
}

export function gatherCarriers(wide: usize, wideWidth: i32, narrow: usize, width: i32, carriers: usize): void {
  for (let line = 0; line < studio.height; line++, wide += 2 * wideWidth, narrow += 2 * width) {
    for (let x = 0; x < width; x++) store<u16>(narrow + 2 * x, load<u16>(wide + 2 * filterAt(carriers, x).wide));
  }
}

/** Makes each cell's check cover the fillers among its carriers. */
export function seedFillers(wide: usize, wideWidth: i32, fillers: usize, count: i32): void {
  for (let line = 0; line < studio.height; line++, wide += 2 * wideWidth) {
    const seeds = studio.seeds + 4 * nearestCell(0, line >> 4);
    for (let n = 0; n < count; n++) {
      const filler = filterAt(fillers, n);
      const seed = seeds + 4 * filler.column;
      store<i32>(seed, mixedSeed(load<i32>(seed), load<u16>(wide + 2 * filler.wide)));
    }
  }
}

/** Where a cell is not valid, its wide samples are not what lifting made: scales them down properly instead. */
export function lowPassUntrusted(wide: usize, wideWidth: i32, narrow: usize, width: i32, filters: usize): void {
  for (let line = 0; line < studio.height; line++, wide += 2 * wideWidth, narrow += 2 * width) {
    const cells = nearestCell(0, line >> 4);
    for (let x = 0; x < width; x++) {
      const filter = filterAt(filters, x);
      if (!isValidCell(cells + filter.column)) {
        store<u16>(narrow + 2 * x, clamp((weigh(wide, filter) + HALF) >> WEIGHT_BITS, 0, 1023));
      }
    }
  }
}
