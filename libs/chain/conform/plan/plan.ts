import type { Timeline } from '#edl';
import { formatFrameRate, framesToLabel, timebaseOf } from '#timecode';
import type { ConformOutline, RunOutline } from '../spec.js';
import { planBuffer } from './buffer-plan.js';
import type { Edit, Placements, Programme, Slot } from './model.js';
import { layOutSlots } from './slots.js';

/** A part of a recoded run lasts at least this long: longer than any buffer, so that its budget is never starved. */
const PART_SECONDS = 4;

interface Choices {
  recodeAll?: boolean;
  trueMotion?: boolean;
}

/** Splits an edit into runs to copy and runs to recode. Reads no media. */
export function planConform(
  timeline: Timeline,
  placements: Placements,
  programme: Programme,
  choices: Choices = {},
): Edit {
  const { recodeAll = false, trueMotion = false } = choices;
  const slots = layOutSlots(timeline.video, placements, programme);
  if (recodeAll) for (const slot of slots) slot.copyable = false;
  const partFrames = Math.ceil((PART_SECONDS * timeline.rate.numerator) / timeline.rate.denominator);
  return { timeline, placements, programme, slots, runs: planBuffer(slots, programme, partFrames), trueMotion };
}

/** The plan as users see it: in display order, where an I frame that ends a recoded run counts as copied. */
export function outlineOf({ slots, runs, timeline, placements, programme }: Edit): Omit<ConformOutline, 'warnings'> {
  const label = (frame: number): string =>
    framesToLabel(timeline.recordStart + frame, timebaseOf(timeline.rate, timeline.dropFrame));
  const periodOf = (slot: number): number =>
    slot < slots.length ? Math.ceil(slots[slot].startField / 2) : timeline.frames;
  const boundary = (slot: number): number =>
    slots[slot - 1]?.copied && slots[slot - 2]?.copied === false && slots[slot - 2].type === 'B' ? slot - 1 : slot;
  const sourcesOf = ({ shot, span }: Slot): (string | undefined)[] =>
    shot.reel
      ? [shot.reel.name]
      : [span.mix?.from, span.clip, span.key?.clip].map((clip) => clip && placements.get(clip)?.reel.name);
  const outlines: RunOutline[] = [];
  for (const { action, first, end, startLevelBits, endLevelBits } of runs) {
    const [from, to] = [periodOf(boundary(first)), periodOf(boundary(end))];
    const last = outlines.at(-1);
    const joined = action === 'recode' && last?.action === action ? outlines.pop() : undefined;
    const names = new Set([...(joined?.sources ?? []), ...slots.slice(first, end).flatMap(sourcesOf)]);
    const sources = [...names].filter((name) => name !== undefined);
    const start = joined ?? { action, from, recordIn: label(from), startLevelBits: Math.floor(startLevelBits) };
    outlines.push({ ...start, frames: to - start.from, sources, endLevelBits: Math.floor(endLevelBits) });
  }
  const copiedFrames = outlines.reduce((sum, run) => sum + (run.action === 'copy' ? run.frames : 0), 0);
  const {
    format: { width, height },
    channel: { bitRate, constantRate },
  } = programme;
  return {
    frames: timeline.frames,
    recordIn: label(0),
    format: { width, height, frameRate: formatFrameRate(timeline.rate), bitRate, constantRate },
    copiedFrames,
    recodedFrames: timeline.frames - copiedFrames,
    runs: outlines,
  };
}
