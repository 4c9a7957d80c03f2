// Lays the timeline out as the output's coded frames, in display order.
import type { FrameEntry, VideoTrack } from '#container';
import type { Clip, Span } from '#edl';
import { payloadBits } from '#pipeline/budget';
import { sameFrameRate } from '#timecode';
import { bitsPerField, maxFullnessBits } from '#video';
import type { Placement, Placements, Programme, Reel, Shot, Slot } from './model.js';

/** A source this much over the programme's rate is recoded whole: copying parts would starve the rest. */
const RATE_TOLERANCE = 1.03;

/** Frame periods `start` up to `end` of the programme. With `reel`, they are its own frames from period `entry` on. */
interface Stretch {
  span: Span;
  start: number;
  end: number;
  reel?: Reel;
  entry: number;
}

/** Where a clip is in its reel at a frame of the programme, in the reel's frame periods. */
export function positionAt(clip: Clip, { entry, step }: Placement, frame: number): number {
  // Rounded, so that a step such as 0.1 lands on whole frames when it should.
  return Math.round((entry + (frame - clip.anchor) * step) * 1e6) / 1e6;
}

/** Whether a reel's coded frames could stand in the programme's stream. */
export function sharesFormat(video: VideoTrack, { sequence, format }: Programme): boolean {
  const own = video.format;
  return (
    own.width === sequence.width &&
    own.height === sequence.height &&
    own.chroma === sequence.chroma &&
    (own.mpeg === 1) === sequence.mpeg1 &&
    own.progressiveSequence === sequence.progressiveSequence &&
    own.lowDelay === sequence.lowDelay &&
    sameFrameRate(own.frameRate, sequence.frameRate) &&
    (own.progressiveSequence || startsOnBottomField(video) === (format.fieldOrder === 'bff'))
  );
}

export function startsOnBottomField(video: VideoTrack): boolean {
  return !video.displayed[0].topFieldFirst;
}

function stretchesOf(spans: readonly Span[], placements: Placements, programme: Programme): Stretch[] {
  const stretches: Stretch[] = [];
  for (const span of spans) {
    const placement = span.clip && placements.get(span.clip);
    const video = placement?.reel.media?.video;
    const isPlain = video && placement.step === 1 && !span.key && sharesFormat(video, programme);
    const start = isPlain ? Math.min(span.end, span.start + (span.mix?.frames ?? 0)) : span.end;
    if (start > span.start) stretches.push({ span, start: span.start, end: start, entry: 0 });
    if (!span.clip || !placement || start === span.end) continue;
    const last = stretches.at(-1);
    const entry = positionAt(span.clip, placement, start);
    // A match-frame edit is no cut.
    if (last?.reel === placement.reel && last.entry + last.end - last.start === entry) last.end = span.end;
    else stretches.push({ span, start, end: span.end, reel: placement.reel, entry });
  }
  return stretches;
}

/**
 * With pulldown, a cut can leave one field of a frame. No frame is so short, so it joins its neighbour or borrows from
 * it.
 */
function mendOrphan(slots: Slot[], at: number, neighbourAt: number): void {
  const orphan = slots[at];
  const neighbour = slots[neighbourAt];
  if (orphan.fields !== 1) return;
  if (neighbour.fields === 3) {
    orphan.fields++;
    neighbour.fields--;
  } else {
    slots.splice(at, 1);
    neighbour.fields++;
  }
}

function sourceSlots({ span, start, end, reel, entry }: Stretch, video: VideoTrack, programme: Programme): Slot[] {
  const shot: Shot = { reel, video, bitScale: 1 };
  const firstField = 2 * entry;
  const endField = 2 * (entry + end - start);
  const slots: Slot[] = [];
  for (
    let n = video.frameAt(entry).display;
    n < video.displayed.length && video.displayed[n].startField < endField;
    n++
  ) {
    const source = video.displayed[n];
    const shownUntil =
      n + 1 === video.displayed.length ? endField : Math.min(source.startField + source.fields, endField);
    const fields = shownUntil - Math.max(source.startField, firstField);
    slots.push({
      shot,
      span,
      startField: 0,
      fields,
      source,
      copyable: false,
      copied: false,
      type: source.type,
      closed: false,
    });
  }
  // A reel of an odd number of fields ends half way through its last frame period.
  const last = slots[slots.length - 1];
  if (last.fields === 4 && !programme.sequence.progressiveSequence) {
    slots.splice(-1, 1, { ...last, fields: 2 }, { ...last, fields: 2, type: 'B' });
  }
  mendOrphan(slots, 0, 1);
  mendOrphan(slots, slots.length - 1, slots.length - 2);

  const { channel } = programme;
  const bits = slots.reduce((sum, slot) => sum + payloadBits(slot.source as FrameEntry), 0);
  const arriving = 2 * (end - start) * bitsPerField(channel);
  // A short reel at the programme's rate averages more than that, as it spends the buffer's first filling.
  const reelSeconds = (video.length * channel.frameRate.denominator) / channel.frameRate.numerator;
  const overRate = video.averageBitRate > RATE_TOLERANCE * channel.bitRate + maxFullnessBits(channel) / reelSeconds;
  const fits = bits <= (overRate ? arriving : RATE_TOLERANCE * arriving + maxFullnessBits(channel));
  if (!fits) shot.bitScale = arriving / bits;
  let startField = 2 * start;
  for (const slot of slots) {
    const source = slot.source as FrameEntry;
    const inPhase = startField - 2 * start === source.startField - firstField && slot.fields === source.fields;
    const rightParity =
      programme.sequence.progressiveSequence || source.topFieldFirst === startsOnTopField(startField, programme);
    slot.startField = startField;
    slot.copyable = fits && inPhase && rightParity && !source.losses && !source.standInHeader;
    startField += slot.fields;
  }
  return slots;
}

/** Whether a field period of the programme shows the top field. */
export function startsOnTopField(field: number, { format }: Programme): boolean {
  return (field % 2 === 0) === (format.fieldOrder !== 'bff');
}

function freshSlots({ span, start, end }: Stretch, { groupFrames, anchorSpacing }: Programme): Slot[] {
  const shot: Shot = { bitScale: 1 };
  return Array.from({ length: end - start }, (_, n): Slot => {
    const place = n % groupFrames;
    const predicted = place % anchorSpacing === 0 ? 'P' : 'B';
    const type = place === 0 ? 'I' : predicted;
    return { shot, span, startField: 2 * (start + n), fields: 2, copyable: false, copied: false, type, closed: false };
  });
}

export function layOutSlots(spans: readonly Span[], placements: Placements, programme: Programme): Slot[] {
  return stretchesOf(spans, placements, programme).flatMap((stretch) => {
    const video = stretch.reel?.media?.video;
    return video ? sourceSlots(stretch, video, programme) : freshSlots(stretch, programme);
  });
}
