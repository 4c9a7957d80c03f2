// Which of a damaged picture's slices to believe, and how much of each.
import type { VideoFrame } from '../workspace/frame.js';
import type { Picture } from '../workspace/picture.js';

/** A slice's bytes in the coded frame. */
export interface SliceSpan {
  row: number;
  offset: number;
  /** Where its first gap starts, or else where it ends. */
  intactEnd: number;
  /**
   * For a slice with a gap: where the bytes after its last gap start. They may belong to a later slice, whose start was
   * lost.
   */
  tailOffset?: number;
  /** The next slice that is believed, or the end of the picture. */
  endOffset: number;
  /** False if what follows it is another picture's, so that its tail may be too. */
  isFollowedInOrder: boolean;
}

/**
 * The longest run of slices whose rows never go back; of equals, the earliest. Others are noise, or a later picture's.
 */
function inOrder<Slice extends { row: number }>(slices: readonly Slice[], rows: number): Slice[] {
  const longestFromRow = new Int32Array(rows);
  const lengths = new Int32Array(slices.length);
  for (let n = slices.length - 1; n >= 0; n--) {
    lengths[n] = longestFromRow[slices[n].row] + 1;
    for (let row = slices[n].row; row >= 0 && longestFromRow[row] < lengths[n]; row--) longestFromRow[row] = lengths[n];
  }
  let wanted = longestFromRow[0];
  let leastRow = 0;
  return slices.filter(({ row }, n) => {
    if (lengths[n] !== wanted || row < leastRow) return false;
    wanted = wanted - 1;
    leastRow = row;
    return true;
  });
}

export function believedSlices(frame: VideoFrame, picture: Picture): SliceSpan[] {
  const data = frame.codedData();
  const offsets = picture.sliceOffsets();
  const gaps = frame.origin.losses.map(({ offsetBytes, lengthBytes = 0 }) => ({
    start: offsetBytes,
    end: offsetBytes + lengthBytes,
  }));
  const found = Array.from(offsets.subarray(0, -1), (offset, n) => ({
    offset,
    end: offsets[n + 1],
    row: data[offset + 3] - 1,
  }));
  // A start code inside a flagged packet, or made by the two sides of a gap, is not to be trusted.
  const whole = found.filter(
    ({ offset, row }) => row < picture.rows && !gaps.some(({ start, end }) => start < offset + 4 && end > offset),
  );
  const believed = inOrder(whole, picture.rows);
  const kept = new Set(believed);
  const strays = whole.filter((slice) => !kept.has(slice));
  return believed.map(({ offset, end, row }, n) => {
    const endOffset = believed[n + 1]?.offset ?? picture.endOffset;
    const inside = gaps.filter(({ start }) => start > offset && start <= endOffset);
    return {
      row,
      offset,
      endOffset,
      intactEnd: inside.reduce((least, { start }) => Math.min(least, start), end),
      tailOffset: inside.length ? inside.reduce((most, gap) => Math.max(most, gap.end), 0) : undefined,
      isFollowedInOrder: !strays.some((stray) => stray.offset > offset && stray.offset < endOffset),
    };
  });
}
