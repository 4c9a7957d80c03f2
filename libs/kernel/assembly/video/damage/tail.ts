// Reads the tail of a slice: its macroblocks from some bit on, given a guess at what the lost part left in the
// predictors.
import { bitPosition, peekBits, seekBits } from '../../common/bit-reader';
import { NO_CODE } from '../../common/code-table';
import { CLONED, INTRA, MACROBLOCK_BYTES, Macroblock, SKIPPED } from '../picture/macroblock';
import { I_PICTURE, P_PICTURE, picture } from '../picture/picture';
import { readMacroblock } from '../syntax/parse-macroblock';
import { readIncrement } from '../syntax/parse-slices';
import {
  dcPredictor,
  predictAsSkipped,
  resetDcPredictors,
  resetVectorPredictors,
  setVectorPredictors,
} from '../syntax/predictors';

/**
 * Words: the bit to start at, quantiser_scale_code, the DC predictors of Y, Cb and Cr, and the four vector predictors
 * by slot.
 */
export const START_BIT = 0;
export const QUANTISER = 1;
export const FIRST_DC = 2;
export const FIRST_VECTOR = 5;
export const GUESS_BYTES = 36;

export const MOST_TAIL_MACROBLOCKS = 256;
const RECORDS = memory.data(MOST_TAIL_MACROBLOCKS * MACROBLOCK_BYTES, 16);

@inline
export function guessed(guess: usize, word: i32): i32 {
  return load<i32>(guess + 4 * word);
}

@inline
export function tailMacroblock(index: i32): Macroblock {
  return changetype<Macroblock>(RECORDS + index * MACROBLOCK_BYTES);
}

function setPredictors(guess: usize): void {
  for (let component = 0; component < 3; component++) {
    store<i32>(dcPredictor(3 + component), guessed(guess, FIRST_DC + component));
  }
  setVectorPredictors(guess + 4 * FIRST_VECTOR);
}

/** Gives the number of macroblocks, or 0 unless they are legal, number at most `room`, and end where the slice does. */
export function readTail(guess: usize, lengthBits: i32, room: i32): i32 {
  setPredictors(guess);
  seekBits(guessed(guess, START_BIT));
  let count = 0;
  let quantiserScaleCode = guessed(guess, QUANTISER);
  while (peekBits(23)) {
    const startBit = bitPosition;
    const increment = readIncrement();
    if (increment == NO_CODE || !picture.hasRoomAt(picture.levelsEnd)) return 0;
    if (increment > 1 && picture.type == I_PICTURE) return 0;
    const end = count ? count + increment - 1 : 0;
    if (end >= room) return 0;
    if (increment > 1) resetDcPredictors();
    if (increment > 1 && picture.type == P_PICTURE) resetVectorPredictors();
    for (; count < end; count++) {
      const previousType = <i32>tailMacroblock(count - 1).type;
      const skipped = tailMacroblock(count);
      if (picture.type != P_PICTURE && previousType & INTRA) return 0;
      skipped.clear();
      predictAsSkipped(skipped, previousType);
      skipped.form = <u8>SKIPPED;
      skipped.status = <u8>CLONED;
    }
    const macroblock = tailMacroblock(count++);
    macroblock.clear();
    macroblock.quantiserScaleCode = <u8>quantiserScaleCode;
    if (!readMacroblock(macroblock) || bitPosition > lengthBits) return 0;
    macroblock.status = <u8>CLONED;
    macroblock.bits = <u16>(bitPosition - startBit);
    quantiserScaleCode = macroblock.quantiserScaleCode;
  }
  return lengthBits - bitPosition < 8 ? count : 0;
}
