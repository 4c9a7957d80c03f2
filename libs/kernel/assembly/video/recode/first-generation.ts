// What the first generation's levels say about the original coefficients. docs/transcode.md gives the derivation.
import { firstBlock } from '../picture/geometry';
import { CLONED, INTRA, LEVEL_BYTES, LEVEL_LAST, LEVEL_POSITION, LEVEL_SHIFT, Macroblock } from '../picture/macroblock';
import { Picture } from '../picture/picture';
import { scaleOfCode, scanOf } from '../picture/scan';

let guide: Picture = changetype<Picture>(0);
/** For intra and then non-intra blocks, a float for each place: how far outwards, in steps, the original is thought to be. */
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
  return offsets != 0 && old.status == CLONED && old.fieldDct == macroblock.fieldDct && !((old.type ^ macroblock.type) & INTRA);
}

/** Moves a block's coefficients from their decoded values to the estimates of the originals. */
export function estimateOriginal(old: Macroblock, block: i32, coefficients: usize): void {
  if (!(<i32>old.pattern & (0x80 >> block))) return;
  let levels = old.levels;
  for (let earlier = popcnt(<i32>old.pattern >> (8 - block)); earlier; levels += LEVEL_BYTES) earlier -= (load<i32>(levels) >> 7) & 1;
  const intra = (old.type & INTRA) != 0;
  const scan = scanOf(guide.alternateScan), matrix = guide.matrix(intra, block), table = offsets + (intra ? 0 : 256);
  const halfScale = <f32>firstScale(old) / 2;
  for (let entry = 0; !(entry & LEVEL_LAST); levels += LEVEL_BYTES) {
    entry = load<i32>(levels);
    const place = <i32>load<u8>(scan + (entry & LEVEL_POSITION)), sign = entry >> 31;
    const move = <i32>nearest<f32>(load<f32>(table + place * 4) * halfScale * <f32>load<u16>(matrix + place * 2));
    store<i16>(coefficients + place * 2, <i32>load<i16>(coefficients + place * 2) + ((move ^ sign) - sign));
  }
}

/**
 * Counts a picture's luma levels into zeroed 32-bit integers. For intra and then non-intra blocks, and each place in
 * the block, there are four: the coded blocks, those with a level there, those where it is 1, and those where it is 2.
 */
export function countLevels(subject: Picture, counts: usize): void {
  const scan = scanOf(subject.alternateScan);
  for (let address = 0; address < subject.macroblockCount; address++) {
    const macroblock = subject.macroblock(address);
    if (macroblock.status != CLONED) continue;
    const table = counts + (macroblock.type & INTRA ? 0 : 1024);
    let levels = macroblock.levels;
    for (let pattern = <i32>macroblock.pattern & 0xf0; pattern; pattern ^= 0x80 >> firstBlock(pattern)) {
      store<i32>(table, load<i32>(table) + 1);
      for (let entry = 0; !(entry & LEVEL_LAST); levels += LEVEL_BYTES) {
        entry = load<i32>(levels);
        const at = table + <i32>load<u8>(scan + (entry & LEVEL_POSITION)) * 16, size = abs(entry >> LEVEL_SHIFT);
        store<i32>(at, load<i32>(at, 4) + 1, 4);
        store<i32>(at, load<i32>(at, 8) + <i32>(size == 1), 8);
        store<i32>(at, load<i32>(at, 12) + <i32>(size == 2), 12);
      }
    }
  }
}
