// What each run takes from the decoder's buffer: known for copied frames, and estimated for recoded ones.
import type { FrameEntry, VideoTrack } from '#container';
import { payloadBits, type Removal, VbvBudget } from '#pipeline/budget';
import { bitsPerField, BLANK_GROUP_HEADER, type PictureType } from '#video';
import type { Programme, Run, Slot } from './model.js';
import { codedOrder } from './runs.js';

/** Typical sizes beside the average frame's, at one quality. */
const TYPE_WEIGHTS: Record<PictureType, number> = { I: 3, P: 1.3, B: 0.6 };
/** No one recoded frame is expected to take more than this share of the buffer. */
const MOST_FOR_A_FRAME = 0.7;
/** A recoded run's wishes are held to what arrives during it, and this share of the buffer. */
const MOST_DRAIN = 0.6;

export interface RunDemand extends Run {
  /** In coded order; a field pair has two. */
  removals: (Removal & { slot: number })[];
  arrivingBits: number;
  /** What its copied frames take, and what its recoded frames would take at their sources' quality. */
  fixedBits: number;
  wantedBits: number;
}

/** About what a source's frame would take as another type. */
function bitsAs(type: PictureType, source: FrameEntry, video: VideoTrack): number {
  if (type === source.type) return payloadBits(source);
  const intraBits = payloadBits(video.frames[source.decodeFrom]);
  return type === 'I' ? intraBits : Math.min(intraBits, 2 * payloadBits(source));
}

/** The bits that a recoded frame would take at its source's quality. */
export function wantedBits({ source, shot, type, span }: Slot, programme: Programme): number {
  if (source && shot.video) return bitsAs(type, source, shot.video) * shot.bitScale;
  const { averageBitRate, groupFrames, anchorSpacing, channel } = programme;
  const predicted = Math.ceil(groupFrames / anchorSpacing) - 1;
  const groupWeight = TYPE_WEIGHTS.I + predicted * TYPE_WEIGHTS.P + (groupFrames - predicted - 1) * TYPE_WEIGHTS.B;
  const frameBits = 2 * bitsPerField({ ...channel, bitRate: averageBitRate });
  const isBlack = !span.clip && !span.mix && !span.key;
  return ((frameBits * groupFrames * TYPE_WEIGHTS[type]) / groupWeight) * (isBlack ? 0.25 : 1);
}

/** The headers that a copied frame gains where it starts a shot or follows recoded frames. */
function entryBytes({ shot }: Slot, source: FrameEntry): number {
  const sequenceBytes = source.hasSequenceHeader ? 0 : (shot.video?.sequences[source.sequence].header.length ?? 0);
  return sequenceBytes + (source.hasGopHeader ? 0 : BLANK_GROUP_HEADER.length);
}

export function demandsOf(slots: readonly Slot[], runs: readonly Run[], programme: Programme): RunDemand[] {
  const budget = new VbvBudget(programme.channel, programme.sequence.lowDelay);
  return runs.map((run) => {
    const demand: RunDemand = { ...run, removals: [], arrivingBits: 0, fixedBits: 0, wantedBits: 0 };
    for (const at of codedOrder(slots, run)) {
      const slot = slots[at];
      const { type, fields, source } = slot;
      let bits: number;
      let secondFieldOffset = 0;
      if (slot.copied && source) {
        const isEntry = type === 'I' && (run.action === 'recode' || !demand.removals.length);
        const addedBytes = isEntry ? entryBytes(slot, source) : 0;
        bits = payloadBits(source) + 8 * addedBytes;
        if (source.secondFieldOffset) secondFieldOffset = source.secondFieldOffset + addedBytes;
        demand.fixedBits += bits;
      } else {
        bits = Math.min(wantedBits(slot, programme), MOST_FOR_A_FRAME * budget.maxFullnessBits);
        demand.wantedBits += bits;
      }
      for (const removal of budget.next({ type, fields, secondFieldOffset }, bits)) {
        demand.removals.push(Object.assign(removal, { slot: at }));
        demand.arrivingBits += removal.arrivingBits;
      }
    }
    const affordableBits = demand.arrivingBits + MOST_DRAIN * budget.maxFullnessBits;
    if (demand.wantedBits > affordableBits) {
      const recoded = demand.removals.filter(({ slot }) => !slots[slot].copied);
      for (const removal of recoded) removal.bits *= affordableBits / demand.wantedBits;
      demand.wantedBits = affordableBits;
    }
    return demand;
  });
}
