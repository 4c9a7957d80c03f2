// What each run takes from the decoder's buffer: known for copied frames, and estimated for recoded ones.
import type { FrameEntry } from '#container';
import { bitsPerField, maxFullnessBits, type PictureType, RemovalClock } from '#video';
import type { Programme, Run, Slot } from './model.js';
import { codedOrder } from './runs.js';
import { payloadBits } from './slots.js';

/** Typical sizes beside the average frame's, at one quality. */
const TYPE_WEIGHTS: Record<PictureType, number> = { I: 3, P: 1.3, B: 0.6 };
const GROUP_HEADER_BYTES = 8;
/** No one recoded frame is expected to take more than this share of the buffer. */
const MOST_FOR_A_FRAME = 0.7;
/** A recoded run's wishes are held to what arrives during it, and this share of the buffer. */
const MOST_DRAIN = 0.6;

/** One picture's effect on the buffer. */
export interface Removal {
  slot: number;
  bits: number;
  /** What arrives between its removal and the next. */
  arrivingBits: number;
}

export interface RunDemand extends Run {
  /** In coded order; a field pair has two. */
  removals: Removal[];
  arrivingBits: number;
  /** What its copied frames take, and what its recoded frames would take at their sources' quality. */
  fixedBits: number;
  wantedBits: number;
}

/** The bits that a recoded frame would take at its source's quality. */
export function wantedBits({ source, shot, type, span }: Slot, programme: Programme): number {
  if (source && shot.video) {
    const intraBits = payloadBits(shot.video.frames[source.decodeFrom]);
    const bits =
      type === source.type
        ? payloadBits(source)
        : type === 'I'
          ? intraBits
          : Math.min(intraBits, 2 * payloadBits(source));
    return bits * shot.bitScale;
  }
  const { averageBitRate, groupFrames, anchorSpacing, channel } = programme;
  const predicted = Math.ceil(groupFrames / anchorSpacing) - 1;
  const groupWeight = TYPE_WEIGHTS.I + predicted * TYPE_WEIGHTS.P + (groupFrames - predicted - 1) * TYPE_WEIGHTS.B;
  const frameBits = 2 * bitsPerField({ ...channel, bitRate: averageBitRate });
  const isBlack = !span.clip && !span.mix && !span.key;
  return ((frameBits * groupFrames * TYPE_WEIGHTS[type]) / groupWeight) * (isBlack ? 0.25 : 1);
}

/** A copied frame's bits, with the headers that it gains where it starts a shot or follows recoded frames. */
function copiedBits(slot: Slot, source: FrameEntry, startsGroup: boolean): number {
  const sequenceBytes = source.hasSequenceHeader ? 0 : (slot.shot.video?.sequences[source.sequence].header.length ?? 0);
  return payloadBits(source) + (startsGroup ? 8 * (sequenceBytes + (source.hasGopHeader ? 0 : GROUP_HEADER_BYTES)) : 0);
}

export function demandsOf(slots: readonly Slot[], runs: readonly Run[], programme: Programme): RunDemand[] {
  const clock = new RemovalClock(programme.sequence.lowDelay);
  const [perField, full] = [bitsPerField(programme.channel), maxFullnessBits(programme.channel)];
  return runs.map((run) => {
    const demand: RunDemand = { ...run, removals: [], arrivingBits: 0, fixedBits: 0, wantedBits: 0 };
    for (const at of codedOrder(slots, run)) {
      const slot = slots[at];
      const arrivingBits = perField * clock.fieldsAfter(slot.type, slot.fields);
      demand.arrivingBits += arrivingBits;
      if (!slot.copied || !slot.source) {
        const bits = Math.min(wantedBits(slot, programme), MOST_FOR_A_FRAME * full);
        demand.wantedBits += bits;
        demand.removals.push({ slot: at, bits, arrivingBits });
        continue;
      }
      const bits = copiedBits(
        slot,
        slot.source,
        slot.type === 'I' && (run.action === 'recode' || !demand.removals.length),
      );
      const secondBits = slot.source.secondFieldOffset
        ? payloadBits(slot.source) - 8 * slot.source.secondFieldOffset
        : 0;
      demand.fixedBits += bits;
      if (secondBits) demand.removals.push({ slot: at, bits: bits - secondBits, arrivingBits: perField });
      demand.removals.push({
        slot: at,
        bits: secondBits || bits,
        arrivingBits: arrivingBits - (secondBits ? perField : 0),
      });
    }
    const affordable = demand.arrivingBits + MOST_DRAIN * full;
    if (demand.wantedBits > affordable) {
      for (const removal of demand.removals)
        if (!slots[removal.slot].copied) removal.bits *= affordable / demand.wantedBits;
      demand.wantedBits = affordable;
    }
    return demand;
  });
}
