// Decides which frames are copied, and gives the others their picture types.
import { chooseCuts, type Cut, runsBetween } from '#pipeline/segment';
import type { Run, Slot } from './model.js';

const isAnchor = (slot: Slot): boolean => (slot.source?.type ?? slot.type) !== 'B';

/** Whether the source's B frames before an I frame are all here, from `first`, and need no earlier frame. */
function opensClosedGroup(slots: readonly Slot[], first: number, anchorAt: number): boolean {
  const { source, shot } = slots[anchorAt];
  if (!source?.hasGopHeader || !source.closedGop) return false;
  const before = shot.video?.displayed[(slots[first].source?.display ?? 0) - 1];
  return before?.type !== 'B';
}

/** Marks the frames of one shot that can be copied: those whose references can. */
function markCopies(slots: readonly Slot[], start: number, end: number): void {
  let afterCopiedAnchor = false;
  for (let first = start, at = start; at < end; at++) {
    const anchor = slots[at];
    anchor.copied = false;
    if (!isAnchor(anchor)) continue;
    const between = slots.slice(first, at);
    const isIntra = anchor.source?.type === 'I';
    const chained: boolean =
      anchor.copyable &&
      between.every((slot) => slot.copyable) &&
      (afterCopiedAnchor || (isIntra && opensClosedGroup(slots, first, at)));
    for (const slot of between) slot.copied = chained;
    anchor.copied = chained || (isIntra && anchor.copyable);
    afterCopiedAnchor = anchor.copied;
    first = at + 1;
  }
}

/** A shot predicts from nothing outside itself: its first anchor is an I frame, and its last frame is an anchor. */
function chooseTypes(slots: readonly Slot[], start: number, end: number): void {
  let isFirstAnchor = true;
  for (let at = start; at < end; at++) {
    const slot = slots[at];
    slot.type = slot.source?.type ?? slot.type;
    slot.closed = Boolean(slot.type === 'I' && slot.source?.hasGopHeader && slot.source.closedGop);
    if (slot.type === 'B' && at === end - 1) slot.type = 'P';
    // Players time a stream from its first I frame, so the programme shows that first.
    if (slot.type === 'B' && (at > 0 || slot.copied)) continue;
    if (isFirstAnchor) Object.assign(slot, { type: 'I', closed: true });
    isFirstAnchor = false;
  }
}

/** Chooses every slot's treatment and type from what is `copyable`, and groups the slots into runs. */
export function chooseRuns(slots: readonly Slot[]): Run[] {
  for (let start = 0, end = 1; end <= slots.length; end++) {
    if (slots[end]?.shot === slots[start].shot) continue;
    markCopies(slots, start, end);
    chooseTypes(slots, start, end);
    start = end;
  }
  const runs: Run[] = [];
  slots.forEach((slot, at) => {
    const previous = slots[at - 1] as Slot | undefined;
    const endsRecodedRun = previous?.type === 'B' && !previous.copied;
    // With no copied frame after it, an I frame between recoded ones is left to the recoder, which clones it if it can.
    if (endsRecodedRun && !(slots[at + 1]?.copied && slots[at + 1].shot === slot.shot)) slot.copied = false;
    const action = slot.copied && !endsRecodedRun ? 'copy' : 'recode';
    const last = runs.at(-1);
    if (last?.action === action && (action === 'recode' || previous?.shot === slot.shot)) last.end++;
    else runs.push({ action, first: at, end: at + 1 });
  });
  return runs;
}

/** The places of a run's slots, in coded order. */
export function codedOrder(slots: readonly Pick<Slot, 'type'>[], { first, end }: Pick<Run, 'first' | 'end'>): number[] {
  const order: number[] = [];
  for (let waiting = first, at = first; at < end; at++) {
    if (slots[at].type === 'B') continue;
    order.push(at);
    while (waiting < at) order.push(waiting++);
    waiting++;
  }
  return order;
}

/**
 * Cuts a long recoded run into parts that need nothing of each other, so that they can be coded at the same time. Each
 * has at least `leastFrames`, and each but the first starts a closed group.
 */
export function splitRun(slots: readonly Slot[], run: Run, leastFrames: number): Run[] {
  const candidates: (Cut & { anchor: Slot })[] = [];
  for (let groupStart = run.first, at = run.first; at < run.end; at++) {
    const anchor = slots[at];
    if (anchor.type === 'B') continue;
    // A source may have no I frame for minutes; a recoded P frame then becomes one.
    candidates.push({ at: groupStart, leastFrames: anchor.type === 'I' ? leastFrames : 3 * leastFrames, anchor });
    groupStart = at + 1;
  }
  const cuts = chooseCuts(candidates, run, leastFrames);
  for (const { anchor } of cuts) Object.assign(anchor, { type: 'I', closed: true });
  return runsBetween(cuts, run).map((part) => ({ action: 'recode', ...part }));
}
