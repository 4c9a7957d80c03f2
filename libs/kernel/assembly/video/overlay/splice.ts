// Writes a slice that has macroblocks to code. Its bits before the first of them, and after the last once the
// predictors are the source's again, are copied rather than written from their records.
import { finishWriting, startWriting, writeBits } from '../../common/bit-writer';
import { findStartCode } from '../../common/bytes';
import { BACKWARD, FORWARD, INTRA, Macroblock, MISSING, SKIPPED, STARTS_SLICE } from '../picture/macroblock';
import { B_PICTURE, I_PICTURE, picture } from '../picture/picture';
import { advanceVectorPredictors } from '../syntax/predictors';
import { beginSlice, quantiserInForce, writeMacroblock } from '../syntax/write-slices';
import { markAt, REFIT, totals } from './marks';
import { writeMarked } from './recode-macroblock';

/** The start code, the quantiser and extra_bit_slice. */
const PLAIN_HEADER_BITS = 38;
const START_CODE_BYTES = 4;

/** The directions whose vector predictors may not be the source's. */
let astray = 0;

/** Leaves the record's count of bits as the source had it. */
@inline
function writeOld(old: Macroblock, maySkip: bool): bool {
  const bits = old.bits;
  writeMacroblock(old, maySkip);
  const sent = old.bits != 0;
  old.bits = bits;
  return sent;
}

/** Where a macroblock ends in its slice, in bits. */
function bitsThrough(first: i32, last: i32): i32 {
  let bits = PLAIN_HEADER_BITS;
  for (let address = first; address <= last; address++) bits += picture.macroblock(address).bits;
  return bits;
}

/** Whether the records are one whole slice's, so that their counts of bits lead through its bytes. */
function isIntact(first: i32, end: i32): bool {
  const head = picture.macroblock(first);
  if (!(head.form & STARTS_SLICE) || head.sliceExtension) return false;
  for (let address = first; address < end; address++) if (picture.macroblock(address).status == MISSING) return false;
  const endByte = head.sliceOffset + (bitsThrough(first, end - 1) >> 3);
  const pictureEnd = load<i32>(picture.slices + 4 * picture.sliceCount);
  return endByte <= pictureEnd && findStartCode(picture.data, head.sliceOffset + START_CODE_BYTES, endByte) == endByte;
}

function copyBits(slice: usize, from: i32, to: i32): void {
  for (let at = from; at < to; at += 24) {
    const count = min(to - at, 24);
    writeBits((bswap<i32>(load<i32>(slice + (at >> 3))) << (at & 7)) >>> (32 - count), count);
  }
}

/**
 * Copies a slice up to and including the macroblock `last`, and leaves the writer as it would be there. Gives the whole
 * bytes.
 */
function copyHead(slice: usize, first: i32, last: i32, scratchEnd: usize, output: usize): i32 {
  beginSlice(last, picture.macroblock(last).quantiserScaleCode, 0);
  for (let address = first; picture.type == B_PICTURE && address < last; address++) {
    if (!(picture.macroblock(address).form & SKIPPED)) advanceVectorPredictors(picture.macroblock(address));
  }
  writeOld(picture.macroblock(last), false);
  startWriting(scratchEnd);
  const bits = bitsThrough(first, last);
  memory.copy(output, slice, bits >> 3);
  copyBits(slice, bits & ~7, bits);
  return bits >> 3;
}

function writeHeader(first: i32): void {
  const head = picture.macroblock(first);
  const code = head.sliceQuantiserScaleCode ? <i32>head.sliceQuantiserScaleCode : <i32>head.quantiserScaleCode;
  // The extension may promise that every macroblock is intra.
  beginSlice(first, max(code, 1), picture.type == I_PICTURE ? head.sliceExtension : 0);
}

/** Writes a macroblock that keeps its levels. Gives whether the writer is then as the source's was. */
@inline
function writeAndCompare(old: Macroblock, maySkip: bool): bool {
  const sent = writeOld(old, maySkip);
  const wasSent = !(old.form & SKIPPED);
  if (sent != wasSent) astray = FORWARD | BACKWARD;
  if (!sent || !wasSent) return false;
  astray &= picture.type != B_PICTURE || (old.type & INTRA && !picture.concealmentVectors) ? 0 : ~(<i32>old.type);
  return !astray && quantiserInForce() == <i32>old.quantiserScaleCode;
}

/** Writes the macroblocks from `first` to `end` as one slice at `output`, and gives its length. */
export function spliceSlice(first: i32, end: i32, scratchEnd: usize, output: usize): i32 {
  let firstMarked = first;
  let lastMarked = end - 1;
  while (firstMarked < end && markAt(firstMarked) < REFIT) firstMarked++;
  while (lastMarked > firstMarked && markAt(lastMarked) < REFIT) lastMarked--;
  if (firstMarked < end) totals.rewrittenSlices++;
  else totals.copiedSlices++;
  const intact = isIntact(first, end);
  const slice = picture.data + picture.macroblock(first).sliceOffset;
  let address = intact ? firstMarked : first;
  let length = 0;
  while (address > first && picture.macroblock(address - 1).form & SKIPPED) address--;
  startWriting(scratchEnd);
  if (address > first) length = copyHead(slice, first, address - 1, scratchEnd, output);
  else writeHeader(first);
  astray = FORWARD | BACKWARD;
  for (; address < end; address++) {
    const maySkip = address > first && address < end - 1;
    if (markAt(address) >= REFIT) {
      writeMarked(address, maySkip);
      astray = FORWARD | BACKWARD;
    } else if (writeAndCompare(picture.macroblock(address), maySkip) && intact && address > lastMarked) {
      copyBits(slice, bitsThrough(first, address), bitsThrough(first, end - 1));
      break;
    }
  }
  return length + finishWriting(output + length);
}
