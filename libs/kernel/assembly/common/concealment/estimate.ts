// Estimates a hole's samples. Every guess of motion, and an interpolation of the hole's borders, counts at each sample
// by how well it matched on the sides near that sample. What the blend still gets wrong just outside the hole is then
// spread inwards.
import { canvas } from './canvas';
import { guessAt, guessCount } from './guesses';
import { ABOVE, BELOW, LEFT, RIGHT, SIDES, hole } from './hole';
import { LINE_BYTES, loadLine, meanSquaredError, sample } from './sampling';

/** The hole's lines with one more above and below. */
const MOST_LINES = 18;
const FLOAT_LINE_BYTES = 64;
const SAMPLES = memory.data(MOST_LINES * LINE_BYTES, 16);
const SUMS = memory.data(MOST_LINES * FLOAT_LINE_BYTES, 16);
const WEIGHTS = memory.data(MOST_LINES * FLOAT_LINE_BYTES, 16);
/** For each side, how much it counts at each sample; the four sum to one. */
const NEARNESS_BYTES = MOST_LINES * FLOAT_LINE_BYTES;
const NEARNESS = memory.data(SIDES * NEARNESS_BYTES, 16);
/** A line of floats, with a spare one at each end. */
const RESIDUE = memory.data(FLOAT_LINE_BYTES + 32, 16) + 16;
const SPATIAL_ERRORS = memory.data(4 * SIDES, 16);
export const MID_GREY: f32 = 128;
/** No match is believed to be better than this mean squared error. */
const LEAST_ERROR: f32 = 2;
/** Interpolation's error, as shares of the change beside the hole and of the change across it. */
const SHARE_BESIDE: f32 = 0.6;
const SHARE_ACROSS: f32 = 0.3;
/** What is left of a border's residue two frame lines further in. */
const FADING: f32 = 0.75;

/** The result: the hole's lines. */
export const ESTIMATE = memory.data(16 * LINE_BYTES, 16);

@inline
function fourFloats(bytes: usize): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(bytes))));
}

@inline
function nearness(side: i32, at: i32): v128 {
  return v128.load(NEARNESS + side * NEARNESS_BYTES + at);
}

@inline
function presence(side: i32, distance: v128): v128 {
  return f32x4.div(f32x4.splat(hole.has(side) ? 1 : 0), distance);
}

function findNearness(lines: i32, isChroma: bool): void {
  const width: f32 = isChroma ? 8 : 16;
  const lineHeight = <f32>(1 << canvas.fieldShift);
  for (let at = 0; at < (lines + 2) * FLOAT_LINE_BYTES; at += 16) {
    const y = <f32>(at / FLOAT_LINE_BYTES);
    const x = f32x4.add(f32x4.splat(<f32>((at >> 2) & (isChroma ? 7 : 15))), f32x4(1, 2, 3, 4));
    const above = presence(ABOVE, f32x4.splat(lineHeight * max<f32>(y, 0.5)));
    const below = presence(BELOW, f32x4.splat(lineHeight * max<f32>(<f32>(lines + 1) - y, 0.5)));
    const left = presence(LEFT, x);
    const right = presence(RIGHT, f32x4.sub(f32x4.splat(width + 1), x));
    const total = f32x4.add(f32x4.add(f32x4.add(above, below), f32x4.add(left, right)), f32x4.splat(1e-9));
    v128.store(NEARNESS + ABOVE * NEARNESS_BYTES + at, f32x4.div(above, total));
    v128.store(NEARNESS + BELOW * NEARNESS_BYTES + at, f32x4.div(below, total));
    v128.store(NEARNESS + LEFT * NEARNESS_BYTES + at, f32x4.div(left, total));
    v128.store(NEARNESS + RIGHT * NEARNESS_BYTES + at, f32x4.div(right, total));
  }
}

/** Adds SAMPLES to the blend. `errors` holds their mean squared error on each side. */
function addToBlend(errors: usize, lines: i32): void {
  for (let at = 0; at < (lines + 2) * FLOAT_LINE_BYTES; at += 16) {
    let error = f32x4.splat(LEAST_ERROR);
    for (let side = 0; side < SIDES; side++) {
      error = f32x4.add(error, f32x4.mul(nearness(side, at), v128.load32_splat(errors + 4 * side)));
    }
    const weight = f32x4.div(f32x4.splat(1), f32x4.mul(f32x4.mul(error, error), error));
    v128.store(WEIGHTS + at, f32x4.add(v128.load(WEIGHTS + at), weight));
    v128.store(SUMS + at, f32x4.add(v128.load(SUMS + at), f32x4.mul(weight, fourFloats(SAMPLES + (at >> 2)))));
  }
}

/** The sample at (x, y) in every lane; for chroma, that of each plane in its half. */
function spreadSample(x: i32, y: i32, isChroma: bool): v128 {
  const line = loadLine(hole.plane(isChroma), x, y, isChroma);
  return i8x16.swizzle(line, isChroma ? i64x2(0, 0x0808080808080808) : i8x16.splat(0));
}

/** Fills SAMPLES from the hole's borders alone. */
function interpolateBorders(lines: i32, isChroma: bool): void {
  const x = hole.x(isChroma);
  const y = hole.y(isChroma);
  const borders = ESTIMATE;
  v128.store(borders + ABOVE * LINE_BYTES, loadLine(hole.plane(isChroma), x, y - 1, isChroma));
  v128.store(borders + BELOW * LINE_BYTES, loadLine(hole.plane(isChroma), x, y + lines, isChroma));
  for (let line = 0; line < lines + 2; line++) {
    const beside = y + min(max(line - 1, 0), lines - 1);
    v128.store(borders + LEFT * LINE_BYTES, spreadSample(x - 1, beside, isChroma));
    v128.store(borders + RIGHT * LINE_BYTES, spreadSample(x + (isChroma ? 8 : 16), beside, isChroma));
    for (let part = 0; part < 4; part++) {
      let sum = f32x4.splat(hole.sides ? 0 : MID_GREY);
      for (let side = 0; side < SIDES; side++) {
        const border = fourFloats(borders + side * LINE_BYTES + 4 * part);
        sum = f32x4.add(sum, f32x4.mul(nearness(side, line * FLOAT_LINE_BYTES + 16 * part), border));
      }
      storeFour(SAMPLES + line * LINE_BYTES + 4 * part, sum);
    }
  }
}

@inline
function storeFour(at: usize, floats: v128): void {
  const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(floats));
  const words = i16x8.narrow_i32x4_s(whole, whole);
  v128.store32_lane(at, i8x16.narrow_i16x8_u(words, words), 0);
}

/**
 * How wrong interpolation is likely to be: by how much the luma changes across the hole, and over a few lines beside
 * it.
 */
function findSpatialErrors(): void {
  const at = canvas.block(hole.column, hole.row, hole.parity, false);
  const stride = canvas.stride(false);
  const lines = canvas.blockLines(false);
  const apart = (lines >> 1) * stride;
  const top = at - stride;
  const bottom = at + lines * stride;
  const across = hole.has(ABOVE) && hole.has(BELOW) ? meanSquaredError(top, 0, bottom, 0, 1) : -1;
  for (let side = 0; side < SIDES; side++) {
    let error: f32 = 0;
    if (side < LEFT && hole.has(side)) {
      const edge = side == ABOVE ? top : bottom;
      const outward = side == ABOVE ? -stride : stride;
      error = meanSquaredError(edge, 0, edge + outward, outward, lines - 1);
    } else if (hole.has(side)) {
      const beside = side == LEFT ? at - 16 : at + 16;
      error = meanSquaredError(beside, stride, beside + apart, stride, lines >> 1);
    }
    store<f32>(
      SPATIAL_ERRORS + 4 * side,
      across < 0 ? SHARE_BESIDE * 2 * error : SHARE_BESIDE * error + SHARE_ACROSS * across,
    );
  }
}

/** Spreads the blend's error on the border line `outside` into the hole, fading and blurring as it goes. */
function spreadResidue(outside: i32, inward: i32, lines: i32, isChroma: bool): void {
  v128.store(SAMPLES, loadLine(hole.plane(isChroma), hole.x(isChroma), hole.y(isChroma) + outside - 1, isChroma));
  for (let at = 0; at < FLOAT_LINE_BYTES; at += 16) {
    v128.store(
      RESIDUE + at,
      f32x4.sub(fourFloats(SAMPLES + (at >> 2)), v128.load(SUMS + outside * FLOAT_LINE_BYTES + at)),
    );
  }
  const fading = canvas.fieldShift ? FADING : sqrt(FADING);
  const period = isChroma ? 8 : 16;
  for (let n = 1; n <= lines; n++) {
    const sums = SUMS + (outside + n * inward) * FLOAT_LINE_BYTES;
    let before: f32 = 0;
    for (let x = 0; x < 16; x++) {
      const here = load<f32>(RESIDUE + 4 * x);
      const after = (x + 1) % period ? load<f32>(RESIDUE + 4 * x + 4) : here;
      const spread = fading * 0.25 * ((x % period ? before : here) + 2 * here + after);
      before = here;
      store<f32>(RESIDUE + 4 * x, spread);
      store<f32>(sums + 4 * x, load<f32>(sums + 4 * x) + spread);
    }
  }
}

/** Fills ESTIMATE for the selected hole's luma, or after that for its chroma, from the guesses found for it. */
export function estimate(isChroma: bool): void {
  const lines = canvas.blockLines(isChroma);
  const floatBytes = (lines + 2) * FLOAT_LINE_BYTES;
  findNearness(lines, isChroma);
  memory.fill(SUMS, 0, floatBytes);
  memory.fill(WEIGHTS, 0, floatBytes);
  if (hole.sides || !guessCount) {
    if (!isChroma) findSpatialErrors();
    interpolateBorders(lines, isChroma);
    addToBlend(SPATIAL_ERRORS, lines);
  }
  for (let n = 0; n < guessCount; n++) {
    const guess = guessAt(n);
    const plane = canvas.plane(guess.frame, guess.parity, isChroma);
    sample(SAMPLES, plane, hole.x(isChroma), hole.y(isChroma) - 1, lines + 2, guess.vector, isChroma);
    addToBlend(changetype<usize>(guess), lines);
  }
  for (let at = 0; at < floatBytes; at += 16) {
    v128.store(SUMS + at, f32x4.div(v128.load(SUMS + at), v128.load(WEIGHTS + at)));
  }
  if (hole.has(ABOVE)) spreadResidue(0, 1, lines, isChroma);
  if (hole.has(BELOW)) spreadResidue(lines + 1, -1, lines, isChroma);
  for (let at = 0; at < lines * FLOAT_LINE_BYTES; at += 16) {
    storeFour(ESTIMATE + (at >> 2), v128.load(SUMS + FLOAT_LINE_BYTES + at));
  }
}

/** The mean squared error to expect of the luma estimate that was made last. */
export function expectedError(): f32 {
  let least: f32 = Infinity;
  for (let n = 0; n <= guessCount; n++) {
    const errors = n < guessCount ? changetype<usize>(guessAt(n)) : SPATIAL_ERRORS;
    let sum: f32 = 0;
    for (let side = 0; side < SIDES; side++) sum += hole.has(side) ? load<f32>(errors + 4 * side) : 0;
    least = min(least, sum / <f32>max(1, popcnt(hole.sides)));
  }
  return least;
}
