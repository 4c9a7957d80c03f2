// Where a run of frames is cut into segments.

/** A place where a segment could start, once the one before it has `leastFrames`. */
export interface Cut {
  at: number;
  leastFrames: number;
}

/** Takes each candidate, in order, that comes late enough and leaves `leastLastFrames` before `end`. */
export function chooseCuts<Candidate extends Cut>(
  candidates: readonly Candidate[],
  { first, end }: { first: number; end: number },
  leastLastFrames: number,
): Candidate[] {
  const cuts: Candidate[] = [];
  for (const candidate of candidates) {
    const { at, leastFrames } = candidate;
    if (at - (cuts.at(-1)?.at ?? first) >= leastFrames && end - at >= leastLastFrames) cuts.push(candidate);
  }
  return cuts;
}

/** The runs of frames between some cuts. */
export function runsBetween(
  cuts: readonly Cut[],
  whole: { first: number; end: number },
): { first: number; end: number }[] {
  const starts = [whole.first, ...cuts.map(({ at }) => at)];
  return starts.map((first, n) => ({ first, end: starts[n + 1] ?? whole.end }));
}
