// Studio pictures (10-bit 4:2:2, laid out as in Y4M), and the way between them and 8-bit frames.
import { clamp } from '../../common/bytes';

export const CELL_VALID = 1;

/** A cell is a whole 16x16 area of the picture. Each has a message, a seed for its check, and a state byte. */
@unmanaged
class Studio {
  luma: usize;
  cb: usize;
  cr: usize;
  width: i32;
  height: i32;
  chromaWidth: i32;
  cellColumns: i32;
  cellRows: i32;
  cellCount: i32;
  messages: usize;
  seeds: usize;
  states: usize;
}

export const studio = changetype<Studio>(memory.data(offsetof<Studio>(), 16));

export function selectStudio(
  samples: usize,
  width: i32,
  height: i32,
  messages: usize,
  seeds: usize,
  states: usize,
): void {
  studio.width = width;
  studio.height = height;
  studio.chromaWidth = (width + 1) >> 1;
  studio.luma = samples;
  studio.cb = samples + 2 * width * height;
  studio.cr = studio.cb + 2 * studio.chromaWidth * height;
  studio.cellColumns = width >> 4;
  studio.cellRows = height >> 4;
  studio.cellCount = studio.cellColumns * studio.cellRows;
  studio.messages = messages;
  studio.seeds = seeds;
  studio.states = states;
}

/** The cell that answers for a 16x16 area: itself, or for an area that the picture's edge cuts, the nearest. */
@inline
export function nearestCell(column: i32, row: i32): i32 {
  return max(min(row, studio.cellRows - 1), 0) * studio.cellColumns + max(min(column, studio.cellColumns - 1), 0);
}

@inline
export function isValidCell(cell: i32): bool {
  return load<u8>(studio.states + cell) == CELL_VALID;
}

/** Copies samples, held from 1 to 254: SDI keeps the other two values for its timing. `length` is a multiple of 16. */
export function limitSamples(to: usize, from: usize, length: i32): void {
  const least = i8x16.splat(1);
  const most = i8x16.splat(<i8>254);
  for (let at = 0; at < length; at += 16) {
    v128.store(to + at, i8x16.min_u(i8x16.max_u(v128.load(from + at), least), most));
  }
}

/** 8-bit samples to 10. Writes up to 15 words past the end. */
export function raisePlane(to: usize, from: usize, fromStride: i32, width: i32, height: i32): void {
  for (let line = 0; line < height; line++, to += 2 * width, from += fromStride) {
    for (let x = 0; x < width; x += 16) {
      v128.store(to + 2 * x, i16x8.shl(v128.load8x8_u(from + x), 2));
      v128.store(to + 2 * x, i16x8.shl(v128.load8x8_u(from + x, 8), 2), 16);
    }
  }
}

/** 10-bit samples to 8, rounded. `toStride` must be a multiple of 8. */
export function lowerPlane(to: usize, toStride: i32, from: usize, width: i32, height: i32): void {
  const half = i16x8.splat(2);
  for (let line = 0; line < height; line++, to += toStride, from += 2 * width) {
    let x = 0;
    for (; x + 8 < width; x += 16) {
      const left = i16x8.shr_u(i16x8.add_sat_u(v128.load(from + 2 * x), half), 2);
      const right = i16x8.shr_u(i16x8.add_sat_u(v128.load(from + 2 * x, 16), half), 2);
      v128.store(to + x, i8x16.narrow_i16x8_u(left, right));
    }
    if (x >= width) continue;
    const last = i16x8.shr_u(i16x8.add_sat_u(v128.load(from + 2 * x), half), 2);
    v128.store64_lane(to + x, i8x16.narrow_i16x8_u(last, last), 0);
  }
}

// Fractions in Q15.
const WHOLE = 32767;
const THIRD = 10923;
const EIGHTH = 4096;
const THREE_SIXTEENTHS = 6144;

/**
 * One plane of 4:2:0 chroma to the selected studio picture's 4:2:2. Each sample becomes two on the slope of its
 * neighbours, whose mean, weighed by the siting of H.262 figures 6-1 and 6-2, rounds back to it.
 */
export function raiseChroma(to: usize, from: usize, fromStride: i32, fromLines: i32, byField: i32): void {
  const width = studio.chromaWidth;
  const step = 1 << byField;
  const slope = i16x8.splat(<i16>(byField ? THREE_SIXTEENTHS : EIGHTH));
  const least = i16x8.splat(1);
  const most = i16x8.splat(254);
  for (let line = 0; line < studio.height; line++, to += 2 * width) {
    const parity = line & byField;
    const second = (line >> byField) & 1;
    const source = ((line >> (byField + 1)) << byField) + parity;
    const own = from + source * fromStride;
    const above = source >= step ? own - step * fromStride : own;
    const below = source + step < fromLines ? own + step * fromStride : own;
    const reach = byField && second == parity ? THIRD : WHOLE;
    const share = i16x8.splat(<i16>(second ? reach : -reach));
    for (let x = 0; x < width; x += 8) {
      const centre = v128.load8x8_u(own + x);
      const limit = i16x8.min_s(i16x8.sub_sat_u(centre, least), i16x8.sub_sat_u(most, centre));
      const swing = i16x8.q15mulr_sat_s(i16x8.sub(v128.load8x8_u(below + x), v128.load8x8_u(above + x)), slope);
      const held = i16x8.max_s(i16x8.min_s(swing, limit), i16x8.neg(limit));
      v128.store(to + 2 * x, i16x8.shl(i16x8.add(centre, i16x8.q15mulr_sat_s(held, share)), 2));
    }
  }
}

// Weights in 32nds for the six lines round a sample: in a frame, in a top field and in a bottom field.
const LOW_PASS = memory.data<i16>([-1, 3, 14, 14, 3, -1, -1, 6, 15, 12, 1, -1, -1, 1, 12, 15, 6, -1]);
const LOW_PASS_TAPS = 6;
const LINES = memory.data(LOW_PASS_TAPS * 4, 16);

function lowPassChroma(offset: i32, weights: usize): v128 {
  let sum = i16x8.splat(32);
  for (let tap = 0; tap < LOW_PASS_TAPS; tap++) {
    const samples = i16x8.shr_u(i16x8.min_u(v128.load(load<usize>(LINES + 4 * tap) + offset), i16x8.splat(1023)), 1);
    sum = i16x8.add(sum, i16x8.mul(samples, v128.load16_splat(weights + 2 * tap)));
  }
  return i16x8.shr_s(sum, 6);
}

/**
 * One plane of the selected picture's chroma to 4:2:0: in valid cells the inverse of `raiseChroma`, and elsewhere
 * low-passed.
 */
export function lowerChroma(to: usize, toStride: i32, from: usize, byField: i32): void {
  const width = studio.chromaWidth;
  const height = studio.height;
  const step = 1 << byField;
  // The MOLE's bit adds up to 4, and the slope's rounding 4 either way, to a sum in sixteenths.
  const rounding = i16x8.splat(7);
  for (let line = 0; line < (height + 1) >> 1; line++, to += toStride) {
    const parity = line & byField;
    const first = ((line >> byField) << (byField + 1)) + parity;
    const last = max(height - 1 - ((height - 1 - parity) & byField), 0);
    for (let tap = 0; tap < LOW_PASS_TAPS; tap++) {
      store<usize>(LINES + 4 * tap, from + 2 * width * clamp(first + (tap - 2) * step, parity, last));
    }
    const upper = load<usize>(LINES, 8);
    const lower = load<usize>(LINES, 12);
    const upperWeight = byField ? 3 - 2 * parity : 2;
    const upperWeights = i16x8.splat(<i16>upperWeight);
    const lowerWeights = i16x8.splat(<i16>(4 - upperWeight));
    const cells = nearestCell(0, line >> 3);
    const lastColumn = max(studio.cellColumns - 1, 0);
    for (let x = 0; x < width; x += 8) {
      let samples: v128;
      if (isValidCell(cells + min(x >> 3, lastColumn))) {
        const sum = i16x8.add(
          i16x8.mul(v128.load(upper + 2 * x), upperWeights),
          i16x8.mul(v128.load(lower + 2 * x), lowerWeights),
        );
        samples = i16x8.shr_u(i16x8.add(sum, rounding), 4);
      } else {
        samples = lowPassChroma(2 * x, LOW_PASS + 2 * LOW_PASS_TAPS * (byField + parity));
      }
      v128.store64_lane(to + x, i8x16.narrow_i16x8_u(samples, samples), 0);
    }
  }
}
