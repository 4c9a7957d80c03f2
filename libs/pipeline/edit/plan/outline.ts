import { formatFrameRate, framesToLabel, timebaseOf } from '#timecode';
import type { Edit, Slot } from './model.js';

/** Frames of the programme that are all copied or all recoded. */
export interface RunOutline {
  action: 'copy' | 'recode';
  /** In frame periods from the programme's start. */
  from: number;
  frames: number;
  recordIn: string;
  /** What messages call the sources that it shows. */
  sources: string[];
  /** The least that the decoder's buffer holds as the run starts, and as it ends. */
  startLevelBits: number;
  endLevelBits: number;
}

/** What a conform will do. */
export interface ConformOutline {
  frames: number;
  recordIn: string;
  format: { width: number; height: number; frameRate: string; bitRate: number; constantRate: boolean };
  copiedFrames: number;
  recodedFrames: number;
  runs: RunOutline[];
  warnings: string[];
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
  for (const { action, first, end, startFullnessBits, endFullnessBits } of runs) {
    const from = periodOf(boundary(first));
    const to = periodOf(boundary(end));
    const last = outlines.at(-1);
    const joined = action === 'recode' && last?.action === action ? outlines.pop() : undefined;
    const names = new Set([...(joined?.sources ?? []), ...slots.slice(first, end).flatMap(sourcesOf)]);
    const sources = [...names].filter((name) => name !== undefined);
    const start = joined ?? { action, from, recordIn: label(from), startLevelBits: Math.floor(startFullnessBits) };
    outlines.push({ ...start, frames: to - start.from, sources, endLevelBits: Math.floor(endFullnessBits) });
  }
  const copiedFrames = outlines.reduce((sum, run) => sum + (run.action === 'copy' ? run.frames : 0), 0);
  const { width, height } = programme.format;
  const { bitRate, constantRate } = programme.channel;
  return {
    frames: timeline.frames,
    recordIn: label(0),
    format: { width, height, frameRate: formatFrameRate(timeline.rate), bitRate, constantRate },
    copiedFrames,
    recodedFrames: timeline.frames - copiedFrames,
    runs: outlines,
  };
}
