// What the first generation's levels say about the original coefficients. docs/transcode.md gives the derivation.
import { CLONED, INTRA, LEVEL_BYTES, LEVEL_LAST, LEVEL_POSITION, LEVEL_SHIFT, Macroblock } from '../picture/macroblock';
import { Picture } from '../picture/picture';
import { scaleOfCode, scanOf } from '../picture/scan';

let guide: Picture = changetype<Picture>(0);
/**
 * For intra and then non-intra blocks, and for each place, two floats: how far outwards, in steps, the original is
 * thought to be where the level is 1, and where it is more.
 */
let offsets: usize = 0;

/** `levelOffsets` is 0 to take the decoded coefficients as they are. */
export function describeFirstGeneration(source: Picture, levelOffsets: usize): void {
  guide = source;
  offsets = levelOffsets;
}

/** The quantiser_scale that a drafted macroblock had. */
@inline
export function firstScale(old: Macroblock): i32 {
  return scaleOfCode(old.quantiserScaleCode, guide.nonLinearScale);
}

/** Whether a macroblock's old levels describe the blocks that it is about to code. */
@inline
export function levelsApply(old: Macroblock, macroblock: Macroblock): bool {
  return (
    offsets != 0 &&
    old.status == CLONED &&
    old.fieldDct == macroblock.fieldDct &&
    !((old.type ^ macroblock.type) & INTRA)
  );
}

/** Moves a block's coefficients from their decoded values to the estimates of the originals. */
export function estimateOriginal(old: Macroblock, block: i32, coefficients: usize): void {
  if (!((<i32>old.pattern) & (0x80 >> block))) return;
  let levels = old.levels;
  for (let earlier = popcnt((<i32>old.pattern) >> (8 - block)); earlier; levels += LEVEL_BYTES) {
    earlier -= (load<i32>(levels) >> 7) & 1;
  }
  const intra = (old.type & INTRA) != 0;
  const scan = scanOf(guide.alternateScan);
  const matrix = guide.matrix(intra, block);
  const table = offsets + (intra ? 0 : 512);
  const halfScale = <f32>firstScale(old) / 2;
  for (let entry = 0; !(entry & LEVEL_LAST); levels += LEVEL_BYTES) {
    entry = load<i32>(levels);
    const place = <i32>load<u8>(scan + (entry & LEVEL_POSITION));
    const sign = entry >> 31;
    const offset = load<f32>(table + place * 8 + ((<i32>(abs(entry >> LEVEL_SHIFT) > 1)) << 2));
    const move = <i32>nearest<f32>(offset * halfScale * <f32>load<u16>(matrix + place * 2));
    store<i16>(coefficients + place * 2, <i32>load<i16>(coefficients + place * 2) + ((move ^ sign) - sign));
  }
}

/** One macroblock in this many is counted. It shares no factor with the usual widths, so every column gets its turn. */
const SAMPLING_STEP = 7;
/** A block is busy if it has this many levels past the first LOW_POSITIONS of its scan. */
const BUSY_LEVELS = 5;
const LOW_POSITIONS = 6;
const BUSY_COUNTS = 64 * 16;

/** Adds to a histogram of four: any level, then the sizes 1, 2 and 3. */
@inline
function countLevel(histogram: usize, entry: i32): void {
  const sizes = i32x4.eq(i32x4.splat(abs(entry >> LEVEL_SHIFT)), i32x4(0, 1, 2, 3));
  v128.store(histogram, i32x4.sub(v128.load(histogram), v128.or(sizes, i32x4(-1, 0, 0, 0))));
}

/** Gives the address after the block's levels. */
function countBlock(first: usize, scan: usize, table: usize): usize {
  let end = first;
  let highLevels = 0;
  for (let entry = 0; !(entry & LEVEL_LAST); end += LEVEL_BYTES) {
    entry = load<i32>(end);
    countLevel(table + <i32>load<u8>(scan + (entry & LEVEL_POSITION)) * 16, entry);
    highLevels += <i32>((entry & LEVEL_POSITION) >= LOW_POSITIONS);
  }
  if (highLevels < BUSY_LEVELS) return end;
  store<i32>(table, load<i32>(table, BUSY_COUNTS + 16) + LOW_POSITIONS - 1, BUSY_COUNTS + 16);
  for (let at = first; at < end - highLevels * LEVEL_BYTES; at += LEVEL_BYTES) {
    if (load<i32>(at) & LEVEL_POSITION) countLevel(table + BUSY_COUNTS, load<i32>(at));
  }
  return end;
}

/**
 * Counts a sample of a picture's luma levels into zeroed 32-bit integers, 264 for intra blocks and then 264 for the
 * others: a histogram for each place; one for the lowest AC frequencies of busy blocks; and how many coefficients that
 * one covers.
 */
export function countLevels(subject: Picture, counts: usize): void {
  const scan = scanOf(subject.alternateScan);
  for (let address = 0; address < subject.macroblockCount; address += SAMPLING_STEP) {
    const macroblock = subject.macroblock(address);
    if (macroblock.status != CLONED) continue;
    const table = counts + (macroblock.type & INTRA ? 0 : BUSY_COUNTS + 32);
    let levels = macroblock.levels;
    for (let blocks = popcnt((<i32>macroblock.pattern) >> 4); blocks; blocks--) {
      levels = countBlock(levels, scan, table);
    }
  }
}
