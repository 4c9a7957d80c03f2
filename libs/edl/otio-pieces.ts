/** A stretch of one flattened OpenTimelineIO track, in frames. */
export interface Piece {
  start: number;
  end: number;
  /** Absent for a gap that is dissolved into: what lies under it shows. */
  clip?: { name: string; reel?: string; file?: string; mediaStart?: number };
  /** The source frame shown at `start`. */
  sourceStart: number;
  speed: number;
  /** The piece starts with a dissolve from whatever ends there. */
  dissolveFrames?: number;
}

/** The parts of the pieces that lie between two times. */
export function cropPieces(pieces: readonly Piece[], start: number, end: number): Piece[] {
  return pieces
    .filter((piece) => Math.min(piece.end, end) > Math.max(piece.start, start))
    .map((piece) => {
      const cut = Math.max(0, start - piece.start);
      const dissolveFrames = cut ? undefined : piece.dissolveFrames;
      const sourceStart = piece.sourceStart + cut * piece.speed;
      return { ...piece, start: piece.start + cut, end: Math.min(piece.end, end), sourceStart, dissolveFrames };
    });
}

export function shiftPieces(pieces: readonly Piece[], frames: number): Piece[] {
  return pieces.map((piece) => ({ ...piece, start: piece.start + frames, end: piece.end + frames }));
}

/** One track laid over another: the lower shows only through the upper's gaps. */
export function overlayPieces(lower: readonly Piece[], upper: readonly Piece[]): Piece[] {
  const result: Piece[] = [];
  let next = 0;
  const beneath = (start: number, end: number): Piece[] => {
    while (next < lower.length && lower[next].end <= start) next++;
    let last = next;
    while (last < lower.length && lower[last].start < end) last++;
    return cropPieces(lower.slice(next, last), start, end);
  };
  let time = -Infinity;
  for (const piece of [...upper, undefined]) {
    for (const shown of beneath(time, piece?.start ?? Infinity)) result.push(shown);
    if (!piece) break;
    const revealed = piece.clip
      ? undefined
      : beneath(piece.start, piece.end).find(({ start }) => start === piece.start);
    result.push(revealed ? { ...revealed, dissolveFrames: piece.dissolveFrames } : piece);
    time = (revealed ?? piece).end;
  }
  return result;
}
