// From a block's coefficients to its levels: by a plain dead zone, by each level's probability, or by a trellis.
// All take the scan positions that `significantPositions` picked, and give the address after the levels that they
// write.
import { LEVEL_BYTES, LEVEL_SHIFT } from '../picture/macroblock';
import { picture } from '../picture/picture';
import { scanTable } from '../picture/scan';
import { coefficientWord, coefficientWords, TABLE_LEVELS } from '../syntax/coefficient-codes';
import { current } from './state';

const ESCAPE_CODE_BITS = 24;
/** Coefficients are in eighths, so their squares are in sixty-fourths. */
const SQUARED_UNIT: f32 = 64;

/** For each table, level and run, the bits of its code, as a float. */
const CODE_BITS_BYTES = (TABLE_LEVELS + 1) * 256;
const CODE_BITS = memory.data(2 * CODE_BITS_BYTES, 16);

export function defineCodeBits(): void {
  for (let table = 0; table < 2; table++) {
    for (let n = 64; n < (TABLE_LEVELS + 1) * 64; n++) {
      const length = coefficientWord(coefficientWords(table), n & 63, n >> 6) & 0xff;
      store<f32>(CODE_BITS + table * CODE_BITS_BYTES + n * 4, <f32>(length ? length : ESCAPE_CODE_BITS));
    }
  }
}

@inline
function largestLevel(): i32 {
  return picture.mpeg1 ? 255 : 2047;
}

@inline
function levelEntry(size: i32, coefficient: i32, position: i32): i32 {
  const sign = coefficient >> 31;
  return (((size ^ sign) - sign) << LEVEL_SHIFT) | position;
}

/** The change in squared error from coding a coefficient as `size`, against leaving it out. */
@inline
function errorChange(magnitude: i32, size: i32, doubleStep: i32, intra: bool): f32 {
  const rebuilt = (((2 * size + (intra ? 0 : 1)) * doubleStep) >> 5) << 3;
  return <f32>(rebuilt * (rebuilt - 2 * magnitude));
}

/**
 * What the last block's levels save, in error plus weighted bits, against having none. `quantiseByPrior` leaves it out.
 */
export let levelsGain: f32 = 0;

@inline
function codeBitsOf(intra: bool): usize {
  return CODE_BITS + <i32>(intra && picture.intraVlcFormat) * CODE_BITS_BYTES;
}

/**
 * `rounding` is the share of a step that is added before rounding down, and `openingBits` what a block with any level
 * costs beyond its levels' codes.
 */
export function quantisePlainly(
  coefficients: usize,
  positions: u64,
  matrix: usize,
  scale: i32,
  intra: bool,
  rounding: f32,
  openingBits: f32,
  levels: usize,
): usize {
  let error: f32 = 0;
  let bits = openingBits;
  for (let next = <i32>intra; positions; positions &= positions - 1, levels += LEVEL_BYTES) {
    const position = <i32>ctz(positions);
    const place = (<i32>load<u8>(scanTable() + position)) << 1;
    const coefficient = <i32>load<i16>(coefficients + place);
    const doubleStep = scale * <i32>load<u16>(matrix + place);
    const size = min(max(<i32>(<f32>(abs(coefficient) << 1) / <f32>doubleStep + rounding), 1), largestLevel());
    store<i32>(levels, levelEntry(size, coefficient, position));
    error += errorChange(abs(coefficient), size, doubleStep, intra);
    bits += load<f32>(codeBitsOf(intra) + (min(size, TABLE_LEVELS) << 8) + (position - next) * 4);
    next = position + 1;
  }
  levelsGain = error / SQUARED_UNIT + current.lambda * bits;
  return levels;
}

/** What a block's only level costs beyond its own code: the end of the block, and a longer pattern. */
const LONE_LEVEL_BITS: f32 = 5;
/** How likely the next candidate is to be kept, and so to have its run shortened by this one. */
const NEXT_KEPT_SHARE: f32 = 0.7;
/** Larger levels are rarer, which moves their decision levels outwards by this much of a step. */
const RARITY_SHIFT: f32 = 0.1;

/**
 * Gives each coefficient in turn its most probable level. The prior of a level after a run is 2 to the minus the bits
 * of its code, and the likelihood is Gaussian in its error; so a level of 1 must save more error than its bits are
 * worth.
 */
export function quantiseByPrior(
  coefficients: usize,
  positions: u64,
  matrix: usize,
  scale: i32,
  intra: bool,
  levels: usize,
): usize {
  const lambda = current.lambda * SQUARED_UNIT;
  const first = levels;
  const bitsOfOne = codeBitsOf(intra) + 256;
  const rounding = (intra ? <f32>0.5 : <f32>0) - RARITY_SHIFT;
  for (let next = <i32>intra; positions;) {
    const position = <i32>ctz(positions);
    const place = (<i32>load<u8>(scanTable() + position)) << 1;
    const coefficient = <i32>load<i16>(coefficients + place);
    const doubleStep = scale * <i32>load<u16>(matrix + place);
    const size = min(max(<i32>(<f32>(abs(coefficient) << 1) / <f32>doubleStep + rounding), 1), largestLevel());
    let bits = load<f32>(bitsOfOne + (position - next) * 4);
    positions &= positions - 1;
    if (positions) {
      const after = <i32>ctz(positions);
      bits +=
        NEXT_KEPT_SHARE *
        (load<f32>(bitsOfOne + (after - position - 1) * 4) - load<f32>(bitsOfOne + (after - next) * 4));
    } else if (!intra && levels == first) {
      bits += LONE_LEVEL_BITS;
    }
    if (size == 1 && errorChange(abs(coefficient), 1, doubleStep, intra) + lambda * bits > 0) continue;
    store<i32>(levels, levelEntry(size, coefficient, position));
    levels += LEVEL_BYTES;
    next = position + 1;
  }
  return levels;
}

/** A way to code a block up to one of its coefficients. */
@unmanaged
class Path {
  /** Error plus weighted bits, less the error of leaving everything out. */
  cost: f32;
  /** The scan position after its last level, times four. */
  next: i32;
  entry: i32;
  before: usize;
}

const PATHS = memory.data(66 * offsetof<Path>(), 16);
/** The paths that may still be extended, cheapest first. */
const SURVIVORS = memory.data(66 * 4, 16);

@inline
function survivor(n: i32): Path {
  return load<Path>(SURVIVORS + n * 4);
}

@inline
function emitPath(last: Path, levels: usize): usize {
  let end = levels;
  for (let path = last; path.before; path = changetype<Path>(path.before)) end += LEVEL_BYTES;
  for (let path = last, at = end; path.before; path = changetype<Path>(path.before)) {
    store<i32>((at -= LEVEL_BYTES), path.entry);
  }
  return end;
}

/**
 * The same prior and likelihood, maximised over the whole block. Codes cost no less as runs grow, so a path that is
 * dearer than a later one can never win, and is dropped.
 */
@inline
export function quantiseByTrellis(
  coefficients: usize,
  positions: u64,
  matrix: usize,
  scale: i32,
  intra: bool,
  openingBits: f32,
  levels: usize,
): usize {
  const lambda = current.lambda * SQUARED_UNIT;
  const scan = scanTable();
  const largest = largestLevel();
  const codeBits = codeBitsOf(intra);
  let path = changetype<Path>(PATHS);
  path.cost = 0;
  path.next = intra ? 4 : 0;
  store<Path>(SURVIVORS, path);
  let survivors = 1;
  for (; positions; positions &= positions - 1) {
    const position = <i32>ctz(positions);
    const place = (<i32>load<u8>(scan + position)) << 1;
    const coefficient = <i32>load<i16>(coefficients + place);
    const magnitude = abs(coefficient);
    const doubleStep = scale * <i32>load<u16>(matrix + place);
    const upper = min(max((2 * magnitude + (intra ? doubleStep >> 1 : 0)) / doubleStep, 1), largest);
    const lower = max(upper - 1, 1);
    // A non-intra block's first level has a shorter code if it is 1 at position 0.
    const bonus: f32 = !intra && position == 0 ? lambda : 0;
    const upperError = errorChange(magnitude, upper, doubleStep, intra) - (upper == 1 ? bonus : 0);
    const lowerError = errorChange(magnitude, lower, doubleStep, intra) - (lower == 1 ? bonus : 0);
    const upperBits = codeBits + (min(upper, TABLE_LEVELS) << 8) + (position << 2);
    const lowerBits = codeBits + (min(lower, TABLE_LEVELS) << 8) + (position << 2);

    let cost = f32.MAX_VALUE;
    let size = 0;
    let before: usize = 0;
    for (let n = 0; n < survivors; n++) {
      const earlier = survivor(n);
      const withUpper = earlier.cost + upperError + lambda * load<f32>(upperBits - earlier.next);
      const withLower = earlier.cost + lowerError + lambda * load<f32>(lowerBits - earlier.next);
      const cheaper = select(withLower, withUpper, withLower < withUpper);
      const better = cheaper < cost;
      size = select(select(lower, upper, withLower < withUpper), size, better);
      before = select(changetype<usize>(earlier), before, better);
      cost = select(cheaper, cost, better);
    }
    path = changetype<Path>(changetype<usize>(path) + offsetof<Path>());
    path.cost = cost;
    path.next = (position + 1) << 2;
    path.entry = levelEntry(size, coefficient, position);
    path.before = before;
    while (survivors && survivor(survivors - 1).cost >= cost) survivors--;
    store<Path>(SURVIVORS + survivors++ * 4, path);
  }
  const gain = survivor(0).cost + lambda * openingBits;
  levelsGain = gain < 0 ? gain / SQUARED_UNIT : 0;
  return gain < 0 ? emitPath(survivor(0), levels) : levels;
}
