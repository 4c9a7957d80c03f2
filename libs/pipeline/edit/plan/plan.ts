import type { Timeline } from '#edl';
import { planBuffer } from './buffer-plan.js';
import type { Edit, Placements, Programme } from './model.js';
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
