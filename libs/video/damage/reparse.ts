// Parses a damaged picture again, slice by slice, and says how each one ended.
import { type DecodedSlice, decodeSoftly, flipBit, moveRivals, type SliceOutcome } from '#damage';
import type { PictureHeader } from '../headers/picture-header.js';
import { START_CODE_BYTES } from '../headers/start-codes.js';
import type { VideoFrame } from '../workspace/frame.js';
import type { Picture } from '../workspace/picture.js';
import { damageAreas, OUTCOME_WORDS } from './areas.js';
import { believedSlices, type SliceSpan } from './slice-list.js';

/** Its bits are counted from the end of its start code. */
export type ParsedSlice = SliceSpan & DecodedSlice;

/** quantiser_scale_code and extra_bit_slice. */
const SLICE_HEADER_BITS = 6;
const MOST_LEGAL_F_CODE = 9;
/** Those above it are too rare to search. */
const MOST_F_CODE = 7;

function parseSlice(frame: VideoFrame, picture: Picture, span: SliceSpan, endsRow: boolean): DecodedSlice {
  const { exports, kernel, columns } = picture.workspace;
  const { outcome, scratch } = damageAreas(picture);
  const start = span.offset + START_CODE_BYTES;
  const isCut = span.tailOffset !== undefined;
  let again = false;
  const decode = (): SliceOutcome => {
    exports.trySlice(picture.address, span.offset, span.intactEnd, again, scratch, outcome);
    again = true;
    const [first, end, parsed, stopBit] = kernel.int32s(outcome, OUTCOME_WORDS);
    const endBits = kernel.int32s(outcome + 4 * OUTCOME_WORDS, end - first).slice();
    for (let n = 0; n < endBits.length; n++) endBits[n] += n ? endBits[n - 1] : SLICE_HEADER_BITS;
    // A slice that is read up to a gap has done nothing wrong.
    const isLegal = isCut
      ? stopBit > 8 * (span.intactEnd - start) - 64
      : parsed === 1 && (!endsRow || end % columns === 0);
    return { first, end, isLegal, endBits, stopBit };
  };
  const flip = (bit: number): void => flipBit(frame.codedData(), 8 * start + bit);
  const mismatch = ({ first, end }: SliceOutcome): number => {
    picture.reconstruct(Math.floor(first / columns), Math.ceil(end / columns));
    return exports.blockiness(first, end);
  };
  return decodeSoftly({ decode, flip, mismatch }, moveRivals(frame.origin.rivals, start, span.intactEnd, 0));
}

/** Where one slice ran on over the next one's start, it was wrong, and what is left of it beyond that slice goes. */
function trimOverrun(picture: Picture, earlier: SliceOutcome, later: SliceOutcome): void {
  if (earlier.end <= later.first || later.first === later.end) return;
  picture.workspace.exports.forgetMacroblocks(picture.address, Math.max(earlier.first, later.end), earlier.end);
  earlier.end = Math.max(earlier.first, later.first);
  earlier.isLegal = false;
}

/** With soft input, the canvas must describe the picture as its hard decisions decode. */
export function reparse(frame: VideoFrame, picture: Picture): ParsedSlice[] {
  const spans = believedSlices(frame, picture);
  const slices: ParsedSlice[] = [];
  picture.workspace.exports.clearMacroblocks(picture.address);
  spans.forEach((span, n) => {
    const endsRow = !picture.headers.sequence.mpeg1 && spans[n + 1]?.row !== span.row;
    slices.push({ ...span, ...parseSlice(frame, picture, span, endsRow) });
    if (n) trimOverrun(picture, slices[n - 1].outcome, slices[n].outcome);
  });
  return slices;
}

/** Whether a P or B picture's f_codes are legal in the directions that it predicts from. */
export function hasVectorRanges({ type, fCodes }: PictureHeader): boolean {
  return fCodes.slice(0, type === 'B' ? 4 : 2).every((fCode) => fCode >= 1 && fCode <= MOST_LEGAL_F_CODE);
}

/** A stand-in header has a neighbour's f_codes. Finds those under which the fewest slices are illegal. */
export function recoverVectorRanges(picture: Picture): void {
  const { headers, header, workspace } = picture;
  const faultsWith = (fCodes: PictureHeader['fCodes']): number => {
    picture.redescribe({ ...headers, picture: { ...header, fCodes } });
    workspace.exports.clearMacroblocks(picture.address);
    return picture.parse();
  };
  let best = { fCodes: header.fCodes, faults: hasVectorRanges(header) ? faultsWith(header.fCodes) : Infinity };
  for (let forward = 1; forward <= MOST_F_CODE && best.faults > 1; forward++) {
    for (let backward = 1; backward <= (header.type === 'B' ? MOST_F_CODE : 1); backward++) {
      const second = header.type === 'B' ? backward : header.fCodes[2];
      const fCodes: PictureHeader['fCodes'] = [forward, forward, second, second];
      const faults = faultsWith(fCodes);
      if (faults < best.faults) best = { fCodes, faults };
    }
  }
  faultsWith(best.fCodes);
}
