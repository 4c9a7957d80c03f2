// Salvages the part of a slice that follows a gap. Its codes fall into step by themselves, and its last macroblock's
// place is known from the next slice. What the gap took with it (the quantiser and the predictors) is searched for: the
// right values make the macroblocks meet their neighbours above and below.
import { startReading } from '../../common/bit-reader';
import { GOOD, canvas } from '../../common/concealment/canvas';
import { LINE_BYTES, loadLine, meanSquaredError } from '../../common/concealment/sampling';
import { layOutBlocks } from '../picture/geometry';
import { INTRA, MISSING, Macroblock, directionFlag, packVector, vectorX, vectorY } from '../picture/macroblock';
import { I_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import { reconstructMacroblock } from '../picture/reconstruct';
import { hasTwoVectors, verticalShift } from '../syntax/predictors';
import {
  FIRST_DC,
  FIRST_VECTOR,
  GUESS_BYTES,
  MOST_TAIL_MACROBLOCKS,
  QUANTISER,
  START_BIT,
  guessed,
  readTail,
  tailMacroblock,
} from './tail';

/** A macroblock boundary is looked for this far after the gap: more than all but freak macroblocks take. */
const MOST_SEARCH_BITS = 4096;
/** The first macroblocks read may be noise that happened to be legal. */
const MOST_FALSE_MACROBLOCKS = 4;
/** How many macroblocks' neighbours suggest vectors. */
const SUGGESTING_MACROBLOCKS = 8;
const NOISE: f32 = 4;
/** A later start gives up macroblocks, so it must lower the mismatch by this much. */
const LEAST_GAIN: f32 = 1;

const BEST = memory.data(GUESS_BYTES, 4);
const CHOSEN = memory.data(GUESS_BYTES, 4);
const TRIED = memory.data(GUESS_BYTES, 4);
const EDGE = memory.data(2 * LINE_BYTES, 16);
const SUGGESTIONS = memory.data(4 * 4 * SUGGESTING_MACROBLOCKS, 4);

let lengthBits = 0;
let endAddress = 0;
let room = 0;
let levelsStart: usize = 0;
/** How many of the last macroblocks are judged. */
let judged = 0;
let bestMismatch: f32 = 0;

function read(guess: usize): i32 {
  picture.levelsEnd = levelsStart;
  return readTail(guess, lengthBits, room);
}

function stepAcross(column: i32, y: i32, parity: i32, isChroma: bool): f32 {
  const plane = canvas.plane(canvas.target, parity, isChroma);
  const x = (16 * column) >> i32(isChroma);
  v128.store(EDGE, loadLine(plane, x, y - 1, isChroma));
  v128.store(EDGE + LINE_BYTES, loadLine(plane, x, y, isChroma));
  return meanSquaredError(EDGE, 0, EDGE + LINE_BYTES, 0, 1);
}

/** How badly a macroblock meets the good ones above and below it. Logarithms keep a few real edges from deciding. */
function mismatchAt(column: i32, row: i32): f32 {
  let product: f32 = 1;
  for (let below = 0; below < 2; below++) {
    if (canvas.stateAt(column, row + 2 * below - 1) != GOOD) continue;
    let luma = NOISE;
    let chroma = NOISE;
    for (let parity = canvas.firstParity; parity <= canvas.lastParity; parity++) {
      luma += stepAcross(column, (row + below) * canvas.blockLines(false), parity, false);
      chroma += stepAcross(column, (row + below) * canvas.blockLines(true), parity, true);
    }
    product *= luma * chroma;
  }
  return Mathf.log(product);
}

/** Reconstructs the last `wanted` of the `count` macroblocks that were read, and gives their mismatch. */
function paintTail(count: i32, wanted: i32): f32 {
  let mismatch: f32 = 0;
  for (let back = wanted; back > 0; back--) {
    const column = (endAddress - back) % picture.columns;
    const row = (endAddress - back) / picture.columns;
    reconstructMacroblock(picture.target, tailMacroblock(count - back), column, row);
    mismatch += mismatchAt(column, row);
  }
  return mismatch;
}

/** Tries the best guess with one or two words changed, and keeps it if it is better. */
function improves(word: i32, value: i32, otherWord: i32 = -1, otherValue: i32 = 0): bool {
  memory.copy(TRIED, BEST, GUESS_BYTES);
  store<i32>(TRIED + 4 * word, value);
  if (otherWord >= 0) store<i32>(TRIED + 4 * otherWord, otherValue);
  const count = read(TRIED);
  const mismatch: f32 = count >= judged ? paintTail(count, judged) : Infinity;
  if (mismatch >= bestMismatch) return false;
  bestMismatch = mismatch;
  memory.copy(BEST, TRIED, GUESS_BYTES);
  return true;
}

function searchDc(component: i32): void {
  const word = FIRST_DC + component;
  const most = (256 << picture.intraDcPrecision) - 1;
  for (let step = 32 << picture.intraDcPrecision; step; step >>= 1) {
    while (improves(word, min(most, guessed(BEST, word) + step)) || improves(word, max(0, guessed(BEST, word) - step)));
  }
}

@inline
function sum(a: i32, b: i32): i32 {
  return packVector(vectorX(a) + vectorX(b), vectorY(a) + vectorY(b));
}

/** What a macroblock leaves in a vector predictor. */
function predictorLeftBy(macroblock: Macroblock, slot: i32): i32 {
  const vector = macroblock.vector(hasTwoVectors(macroblock.motion) ? slot : slot & 1);
  return packVector(vectorX(vector), vectorY(vector) << verticalShift(macroblock.motion));
}

/** Lists the changes to a predictor that would give a macroblock the same vector as its neighbour above or below. */
function suggestShifts(slot: i32): i32 {
  const count = read(BEST);
  const flag = directionFlag(slot & 1);
  let suggestions = 0;
  for (let n = 0, asked = 0; n < count && asked < SUGGESTING_MACROBLOCKS; n++) {
    if (!(tailMacroblock(n).type & flag)) continue;
    asked++;
    for (let below = 0; below < 2; below++) {
      const address = endAddress - count + n + (2 * below - 1) * picture.columns;
      if (<u32>address >= <u32>picture.macroblockCount || !(picture.macroblock(address).type & flag)) continue;
      const own = predictorLeftBy(tailMacroblock(n), slot);
      const wanted = predictorLeftBy(picture.macroblock(address), slot);
      store<i32>(
        SUGGESTIONS + 4 * suggestions++,
        packVector(vectorX(wanted) - vectorX(own), vectorY(wanted) - vectorY(own)),
      );
    }
  }
  return suggestions;
}

/** The second predictor of a direction is nearly always the first again, so a change to the first moves both. */
function improvesShifted(slot: i32, from: i32, secondFrom: i32, shift: i32): bool {
  return improves(
    FIRST_VECTOR + slot,
    sum(from, shift),
    slot < 2 ? FIRST_VECTOR + slot + 2 : -1,
    sum(secondFrom, shift),
  );
}

function searchVector(slot: i32): void {
  const word = FIRST_VECTOR + slot;
  const secondWord = FIRST_VECTOR + (slot | 2);
  const from = guessed(BEST, word);
  const secondFrom = guessed(BEST, secondWord);
  for (let n = suggestShifts(slot) - 1; n >= 0; n--) {
    improvesShifted(slot, from, secondFrom, load<i32>(SUGGESTIONS + 4 * n));
  }
  for (let n = 0; n < 8; n++) {
    const step = (n & 1 ? -1 : 1) * (n & 4 ? 1 : 2);
    const shift = n & 2 ? packVector(0, step) : packVector(step, 0);
    while (improvesShifted(slot, guessed(BEST, word), guessed(BEST, secondWord), shift));
  }
}

/** Tries the quantisers of the macroblocks before the gap and around the tail's start. */
function searchQuantiser(first: i32): void {
  let tried = 1 | (1 << guessed(BEST, QUANTISER));
  for (let n = 0; n < 10; n++) {
    const address = first + (n >> 1) - 2 + (n & 1 ? picture.columns : -picture.columns);
    const code = <u32>address < <u32>picture.macroblockCount ? <i32>picture.macroblock(address).quantiserScaleCode : 0;
    if (!(tried & (1 << code))) improves(QUANTISER, code);
    tried |= 1 << code;
  }
}

function quantiserBefore(address: i32): i32 {
  for (let n = address - 1; n >= 0; n--) {
    if (picture.macroblock(n).status != MISSING) return picture.macroblock(n).quantiserScaleCode;
  }
  for (let n = address; n < picture.macroblockCount; n++) {
    if (picture.macroblock(n).status != MISSING) return picture.macroblock(n).quantiserScaleCode;
  }
  return 0;
}

/** Finds the first bit from which the tail is legal, and gives its macroblocks' number. */
function fallIntoStep(fromBit: i32): i32 {
  const middle = 128 << picture.intraDcPrecision;
  const shades = picture.type == I_PICTURE ? 3 : 1;
  for (let component = 0; component < 3; component++) store<i32>(BEST + 4 * (FIRST_DC + component), middle);
  for (let bit = fromBit; bit < min(lengthBits, fromBit + MOST_SEARCH_BITS); bit++) {
    store<i32>(BEST + 4 * START_BIT, bit);
    // A DC level out of range is illegal, so a bright or dark start must be tried as such.
    for (let shade = 0; shade < shades; shade++) {
      store<i32>(BEST + 4 * FIRST_DC, shade ? (middle * (4 * shade - 2)) / 4 : middle);
      const count = read(BEST);
      if (count) return count;
    }
  }
  return 0;
}

function searchPredictors(count: i32): void {
  bestMismatch = paintTail(read(BEST), judged);
  if (tailMacroblock(0).type & INTRA) for (let component = 0; component < 3; component++) searchDc(component);
  const directions = picture.type - I_PICTURE;
  for (let round = 0; round < directions; round++) {
    for (let direction = 0; direction < directions; direction++) searchVector(direction);
  }
  for (let direction = 0; direction < directions && !picture.framePredFrameDct; direction++) {
    searchVector(2 + direction);
  }
  searchQuantiser(endAddress - count);
}

/**
 * Salvages the slice data from `fromBit` after `offset` up to `endOffset`, which ends before the macroblock `end` and
 * cannot start before `leastFirst`. The macroblocks are reconstructed and given their records. Gives the address of the
 * first, or `end`. The canvas must describe the picture.
 */
export function salvageTail(
  subject: Picture,
  offset: i32,
  fromBit: i32,
  endOffset: i32,
  leastFirst: i32,
  end: i32,
  scratch: usize,
): i32 {
  selectPicture(subject);
  layOutBlocks();
  while (endOffset > offset && !load<u8>(picture.data + endOffset - 1)) endOffset--;
  if (endOffset <= offset) return end;
  startReading(picture.data + offset, endOffset - offset, scratch);
  lengthBits = 8 * (endOffset - offset);
  endAddress = end;
  room = min(end - leastFirst, MOST_TAIL_MACROBLOCKS);
  levelsStart = picture.levelsEnd;
  memory.fill(BEST, 0, GUESS_BYTES);
  store<i32>(BEST + 4 * QUANTISER, quantiserBefore(leastFirst));
  let count = fallIntoStep(fromBit);
  if (!count) return end;

  // Noise may have set a quantiser or reset a predictor, so the search is made from each of the first few boundaries.
  judged = max(1, count - MOST_FALSE_MACROBLOCKS);
  let least: f32 = Infinity;
  for (let dropped = 0; dropped < MOST_FALSE_MACROBLOCKS && count >= judged; dropped++) {
    searchPredictors(count);
    if (bestMismatch < least - LEAST_GAIN) {
      least = bestMismatch;
      memory.copy(CHOSEN, BEST, GUESS_BYTES);
    }
    read(BEST);
    store<i32>(BEST + 4 * START_BIT, guessed(BEST, START_BIT) + <i32>tailMacroblock(0).bits);
    count = read(BEST);
  }
  count = read(CHOSEN);
  paintTail(count, count);
  for (let n = 0; n < count; n++) picture.macroblock(end - count + n).copyFrom(tailMacroblock(n));
  return end - count;
}
