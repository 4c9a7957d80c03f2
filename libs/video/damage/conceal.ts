// What happens to a picture that has a fault: find the wrong macroblocks, salvage what follows them, and conceal the
// rest.
import { type Run, trustedTail, wrongRuns } from '#damage';
import { START_CODE_BYTES } from '../headers/start-codes.js';
import type { VideoFrame } from '../workspace/frame.js';
import { type Picture, Status } from '../workspace/picture.js';
import { damageAreas } from './areas.js';
import { hasVectorRanges, type ParsedSlice, recoverVectorRanges, reparse } from './reparse.js';

const TEMPORAL_REFERENCES = 1024;

/** How many frames after `earlier` a frame is shown. The count starts again at each GOP header. */
function framesBetween(earlier: VideoFrame, later: VideoFrame, startsGop: boolean): number {
  const [from, to] = [earlier, later].map((frame) => frame.pictures[0]?.header.temporalReference ?? 0);
  return Math.max(1, startsGop ? to + 1 : (to - from + TEMPORAL_REFERENCES) % TEMPORAL_REFERENCES);
}

/** How far a B frame is along the way between its anchors. */
function shareOfWay(frame: VideoFrame): number {
  const { forward, backward } = frame.origin;
  if (!forward || !backward) return 1;
  const startsGop = Boolean(backward.pictures[0]?.headers.group);
  const share = framesBetween(forward, frame, startsGop) / framesBetween(forward, backward, startsGop);
  return share < 1 ? share : 0.5;
}

/** Brings the kernel's canvas up to date with the picture's records. */
function describe(frame: VideoFrame, picture: Picture): void {
  const { exports } = picture.workspace;
  const { forward, backward } = frame.origin;
  const share = shareOfWay(frame);
  // A B frame of a closed GOP has only its backward anchor, which then serves as the one reference.
  const [first, second] = forward ? [forward, backward] : [backward, undefined];
  exports.describeDamage(
    picture.address,
    damageAreas(picture).cells,
    picture.header.progressiveFrame,
    first?.address ?? 0,
    second?.address ?? 0,
    share,
  );
  const lender = (backward ?? forward)?.pictures[0];
  if (forward && lender?.header.type === 'P') exports.borrowHints(lender.address, share);
}

function forget(picture: Picture, runs: readonly Run[]): void {
  for (const [first, end] of runs) picture.workspace.exports.forgetMacroblocks(picture.address, first, end);
}

/**
 * Salvages what follows a slice's gap or fault, up to the next slice. Gives the macroblocks that are better than
 * estimates.
 */
function salvage(frame: VideoFrame, picture: Picture, slice: ParsedSlice, next: ParsedSlice | undefined): Run[] {
  const { exports, columns } = picture.workspace;
  const { outcome, tailOffset } = slice;
  if (!slice.isFollowedInOrder || (outcome.isLegal && tailOffset === undefined)) return [];
  const end = next ? next.outcome.first : picture.macroblockCount;
  const rowStart = picture.headers.sequence.mpeg1 ? 0 : Math.floor((end - 1) / columns) * columns;
  const statuses = picture.statuses();
  let leastFirst = end;
  while (leastFirst > Math.max(rowStart, outcome.first) && statuses[leastFirst - 1] === Status.missing) leastFirst--;
  if (leastFirst === end) return [];

  // After a fault, reading starts again in the first macroblock that was given up.
  const resumeBit = outcome.endBits[Math.min(leastFirst, outcome.end) - outcome.first - 1] ?? 0;
  const [offset, fromBit] =
    tailOffset === undefined ? [slice.offset + START_CODE_BYTES, resumeBit + 1] : [tailOffset, 0];
  const first = exports.salvageTail(
    picture.address,
    offset,
    fromBit,
    slice.endOffset,
    leastFirst,
    end,
    damageAreas(picture).scratch,
  );
  const trusted = trustedTail(first, end, exports);
  forget(picture, [[first, trusted]]);
  describe(frame, picture);
  return [[trusted, end]];
}

/**
 * Decodes again, with care, a picture that has a fault, a loss or doubtful bits. The macroblocks that are not exactly
 * as they were sent are counted in the frame, and are left with no decisions.
 */
export function concealPicture(frame: VideoFrame, picture: Picture): void {
  const { exports } = picture.workspace;
  const { units, slicesOffset } = picture.headers;
  const isStandIn =
    !units.length || picture.losses.some((offset) => offset >= picture.startOffset && offset <= slicesOffset);
  if (picture.header.type !== 'I' && (isStandIn || !hasVectorRanges(picture.header))) recoverVectorRanges(picture);
  describe(frame, picture);
  const slices = reparse(frame, picture);
  picture.reconstruct();
  describe(frame, picture);
  const wrong = slices.flatMap((slice) => wrongRuns(slice, exports));
  forget(picture, wrong);
  describe(frame, picture);
  const salvaged = slices.flatMap((slice, n) => salvage(frame, picture, slice, slices[n + 1]));
  exports.concealCanvas();
  forget(picture, salvaged);
  frame.concealed += picture.statuses().filter((status) => status === Status.missing).length;
  frame.origin.slices = [...(frame.origin.slices ?? []), ...slices];
}

/** A copy of a decoded frame with its block edges smoothed. The caller releases it. */
export function deblockFrame(frame: VideoFrame): VideoFrame {
  const copy = frame.copy();
  for (const { address, header } of frame.pictures) {
    frame.workspace.exports.deblockPicture(address, copy.address, header.progressiveFrame);
  }
  return copy;
}
