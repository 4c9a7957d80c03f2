// The MOLE's reader: gives a picture its first coder's decisions, and derives the levels again from its samples.
import { bitPosition, readBits, seekBits, startReading } from '../../common/bit-reader';
import { clamp } from '../../common/bytes';
import { clearBlock } from '../../common/idct';
import { cbOffset, copyMacroblockSamples, firstBlock, lumaOffset } from '../picture/geometry';
import {
  CLONED,
  INTRA,
  LEVEL_BYTES,
  LEVEL_ESCAPED,
  LEVEL_LAST,
  LEVEL_SHIFT,
  Macroblock,
  MISSING,
  MOTION_16X8,
  PATTERN,
  REFITTED,
  vectorX,
  vectorY,
} from '../picture/macroblock';
import { FRAME_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import { ALL_PLANES, predictMacroblock } from '../picture/predict';
import { addResidual } from '../picture/reconstruct';
import { scanTable } from '../picture/scan';
import { verticalShift } from '../syntax/predictors';
import { escapedPositions, readCorrections } from './corrections';
import { allowStuffing, readDecisions, slotsInUse } from './decisions';
import { beginDeriving, deriveBlock, occupiedPositions } from './derive';
import { spanOf } from './describe';
import { hiddenBlocks, isCutByEdge, tallies, visibleError } from './visible';

const LEVELS = memory.data(128, 16);
/** In place of an error: the macroblock was not decoded again. */
const NOT_RESTORED = -1;

/** Lists a block's levels, held to what the syntax can say, and gives the address after them. */
@inline
function listLevels(entries: usize, intra: bool, escaped: u64): usize {
  const scan = scanTable();
  const most = picture.mpeg1 ? 255 : 2047;
  const least = picture.mpeg1 ? -255 : -2048;
  let positions = occupiedPositions(LEVELS);
  let end = entries;
  if (intra) {
    store<i32>(end, clamp(load<i16>(LEVELS), 0, (256 << picture.intraDcPrecision) - 1) << LEVEL_SHIFT);
    end += LEVEL_BYTES;
    positions &= ~(<u64>1);
  }
  for (; positions; positions &= positions - 1, end += LEVEL_BYTES) {
    const position = <i32>ctz(positions);
    const level = <i32>load<i16>(LEVELS + ((<i32>load<u8>(scan + position)) << 1));
    store<i32>(
      end,
      (clamp(level, least, most) << LEVEL_SHIFT) |
        position |
        (((<i32>(escaped >> (<u64>position))) & 1) * LEVEL_ESCAPED),
    );
  }
  if (end > entries) store<u8>(end - LEVEL_BYTES, load<u8>(end - LEVEL_BYTES) | LEVEL_LAST);
  return end;
}

/** False if some corrections are lost. The levels are legal either way. */
function recoverLevels(macroblock: Macroblock, column: i32, row: i32, prediction: usize, endBits: i32): bool {
  const intra = (macroblock.type & INTRA) != 0;
  const luma = lumaOffset(column, row);
  const cb = cbOffset(column, row);
  const hidden = hiddenBlocks(column, row, macroblock.fieldDct);
  let intact = bitPosition < endBits;
  let entries = picture.levelsEnd;
  const corrected = intact && readBits(1) != 0;
  macroblock.levels = entries;
  for (let pattern = <i32>macroblock.pattern; pattern; pattern ^= 0x80 >> firstBlock(pattern)) {
    const block = firstBlock(pattern);
    const flag = 0x80 >> block;
    if (hidden & flag) clearBlock(LEVELS);
    else deriveBlock(LEVELS, macroblock, block, luma, cb, prediction);
    let escaped: u64 = 0;
    if (corrected && intact && readBits(1)) {
      const count = readCorrections(LEVELS, endBits);
      intact = count >= 0;
      if (intact) escaped = escapedPositions;
      if (hidden & flag) tallies.hiddenLevels += max(count, 0);
      else tallies.corrections += max(count, 0);
    }
    const end = listLevels(entries, intra, escaped);
    if (end == entries) macroblock.pattern &= <u8>~flag;
    entries = end;
  }
  if (!macroblock.pattern) macroblock.type &= <u8>~PATTERN;
  macroblock.levelCount = <u16>((entries - macroblock.levels) / LEVEL_BYTES);
  tallies.levels += macroblock.levelCount;
  picture.levelsEnd = entries;
  return intact && bitPosition <= endBits;
}

/** Gives the squared error of the macroblock that it restores into `spare`, or NOT_RESTORED. */
@inline
function recoverMacroblock(
  macroblock: Macroblock,
  column: i32,
  row: i32,
  spare: usize,
  endBits: i32,
  restore: bool,
): i32 {
  const cut = isCutByEdge(column, row);
  if (!(macroblock.type & INTRA) && (macroblock.pattern || restore || cut)) {
    predictMacroblock(spare, macroblock, column, row, ALL_PLANES);
  }
  if (macroblock.pattern && !recoverLevels(macroblock, column, row, spare, endBits)) {
    macroblock.status = <u8>REFITTED;
    return NOT_RESTORED;
  }
  if (!restore && !cut) return NOT_RESTORED;
  if (macroblock.pattern) addResidual(spare, macroblock, column, row);
  return restore ? visibleError(spare, picture.target, column, row) : 0;
}

/**
 * The inverse of `describeMacroblocks`; without `spans`, the picture must hold its decisions already. Macroblocks that
 * the edge cuts, and with `restore` all, are decoded again into `spare`, and `errors` gets a word for each, for
 * `acceptRestored`. `scratch` must be longer than the description by READER_PADDING_BYTES.
 */
export function recoverMacroblocks(
  subject: Picture,
  description: usize,
  length: i32,
  spans: usize,
  stuffingBytes: i32,
  restore: bool,
  spare: usize,
  errors: usize,
  scratch: usize,
): void {
  beginDeriving(subject, subject.target);
  startReading(description, length, scratch);
  allowStuffing(stuffingBytes);
  picture.levelsEnd = picture.levels;
  for (let row = 0, address = 0; row < picture.rows; row++) {
    for (let column = 0; column < picture.columns; column++, address++) {
      const macroblock = picture.macroblock(address);
      let endBits = 8 * length;
      if (spans) {
        const span = spanOf(spans, column, row);
        seekBits(8 * load<i32>(span));
        endBits = bitPosition + 8 * load<i32>(span, 4);
        macroblock.clear();
        if (bitPosition < endBits && readDecisions(macroblock) && bitPosition <= endBits) {
          macroblock.status = <u8>CLONED;
        } else macroblock.clear();
      }
      const error =
        macroblock.status == MISSING
          ? NOT_RESTORED
          : recoverMacroblock(macroblock, column, row, spare, endBits, restore);
      store<i32>(errors + 4 * address, error);
    }
  }
  subject.levelsEnd = picture.levelsEnd;
}

/**
 * Takes the restored samples of each macroblock whose error is at most `limit`; the others' levels are not to be
 * trusted. Gives the number of macroblocks that cannot be cloned.
 */
export function acceptRestored(subject: Picture, spare: usize, errors: usize, limit: i32): i32 {
  selectPicture(subject);
  let unclonable = 0;
  for (let row = 0, address = 0; row < picture.rows; row++) {
    for (let column = 0; column < picture.columns; column++, address++) {
      const error = load<i32>(errors + 4 * address);
      const macroblock = picture.macroblock(address);
      if (error > limit) macroblock.status = <u8>REFITTED;
      else if (error > 0 || (error == 0 && isCutByEdge(column, row))) {
        copyMacroblockSamples(picture.target, spare, column, row);
      }
      unclonable += <i32>(macroblock.status != CLONED);
    }
  }
  return unclonable;
}

function pointsOutside(macroblock: Macroblock, slot: i32, column: i32, row: i32): bool {
  const shift = verticalShift(macroblock.motion);
  const halves = picture.structure != FRAME_PICTURE && macroblock.motion == MOTION_16X8;
  const top = ((row * 16) >> shift) + (halves ? 8 * (slot >> 1) : 0);
  const lines = shift || halves ? 8 : 16;
  const x = 32 * column + vectorX(macroblock.vector(slot));
  const y = 2 * top + vectorY(macroblock.vector(slot));
  return x < 0 || y < 0 || x > 2 * (picture.stride - 16) || y > 2 * (((picture.rows * 16) >> shift) - lines);
}

/**
 * Keeps the recoder from cloning a macroblock whose vectors leave the picture, which decoders would treat differently.
 */
export function distrustWildVectors(subject: Picture): void {
  selectPicture(subject);
  for (let address = 0; address < picture.macroblockCount; address++) {
    const macroblock = picture.macroblock(address);
    if (macroblock.status != CLONED || macroblock.type & INTRA) continue;
    for (let slots = slotsInUse(macroblock); slots; slots &= slots - 1) {
      if (pointsOutside(macroblock, ctz(slots), address % picture.columns, address / picture.columns)) {
        macroblock.status = <u8>REFITTED;
      }
    }
  }
}
