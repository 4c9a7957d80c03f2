// From a list and its reels to a checked plan.
import { type Edl, formatNotices, readEdl, resolveTimeline } from '#edl';
import { loadOverlay, type Overlay } from '#picture';
import {
  chooseProgramme,
  type ConformOutline,
  type Edit,
  leftOutWarnings,
  modelReel,
  outlineOf,
  placeClips,
  planConform,
} from '#pipeline/edit';
import type { Rational } from '#support';
import { standardFrameRate } from '#timecode';
import { EdlError } from './edl-error.js';
import { readEdlBytes } from './edl-file.js';
import type { ConformOptions } from './options.js';
import { ReelShelf } from './reels.js';

export interface Prepared {
  edit: Edit;
  outline: ConformOutline;
  overlay?: Overlay;
}

/** The standard rate that most events' pictures have. MPEG reels outvote the others, which are recoded anyway. */
function rateOfSources(edl: Edl, shelf: ReelShelf): Rational | undefined {
  const votes = new Map<Rational, number>();
  for (const event of edl.events) {
    const reel = shelf.reelOf(event);
    const own = reel?.kind === 'still' ? undefined : reel?.format?.frameRate;
    const rate = own && standardFrameRate(own.numerator / own.denominator);
    if (rate) votes.set(rate, (votes.get(rate) ?? 0) + (reel?.kind === 'mpeg' ? edl.events.length : 1));
  }
  return [...votes].sort((a, b) => b[1] - a[1])[0]?.[0];
}

async function readWithReels(options: ConformOptions, shelf: ReelShelf): Promise<Edl> {
  const bytes = readEdlBytes(options.edl);
  const edl = readEdl(bytes, options.rate);
  for (const event of edl.events) await shelf.open(event);
  if (edl.format === 'otio') return edl;
  return readEdl(bytes, options.rate ?? rateOfSources(edl, shelf), (event) => shelf.reelOf(event)?.format?.frameRate);
}

/**
 * Reads the list, indexes its reels and plans the programme. Throws an `EdlError` with every fault that the list has.
 */
export async function prepareEdit(options: ConformOptions): Promise<Prepared> {
  const listName = options.names?.[options.edl] ?? options.edl;
  const { image } = options;
  const shelf = new ReelShelf(options);
  const edl = await readWithReels(options, shelf);
  const timeline = resolveTimeline(edl);
  const { placements, ...placing } = placeClips(timeline, (event) => shelf.reelOf(event));
  const unreadLines = new Set(edl.faults.map(({ line }) => line));
  const faults = [...timeline.faults, ...shelf.faults, ...placing.faults.filter(({ line }) => !unreadLines.has(line))];
  faults.sort((a, b) => a.line - b.line);
  if (faults.length) throw new EdlError(listName, faults);

  const model = options.like === undefined ? modelReel(timeline, placements) : shelf.named(options.like);
  const programme = chooseProgramme(model, timeline, options.bitrate, listName);
  const overlay =
    image === undefined
      ? undefined
      : await loadOverlay({ ...options, image }, programme.sequence, options.names?.[image]);
  const edit = planConform(timeline, placements, programme, {
    recodeAll: overlay !== undefined,
    trueMotion: options.trueMotion,
  });
  const warnings = [
    ...formatNotices(listName, [...timeline.warnings, ...placing.warnings]),
    ...shelf.reels.flatMap((reel) => [...(reel.media?.warnings ?? []), ...leftOutWarnings(reel)]),
  ];
  if (!timeline.sound.length && shelf.reels.some((reel) => reel.media?.sideTracks.some((track) => track.audio))) {
    warnings.push(`${listName}: no event is on a sound channel, so the programme has no sound`);
  }
  return { edit, overlay, outline: { ...outlineOf(edit), warnings } };
}
