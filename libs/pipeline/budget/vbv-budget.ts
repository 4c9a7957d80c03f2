// What coded frames ask of the decoder's buffer. Plans are built on this, and read no media.
import type { FrameEntry } from '#container';
import {
  bitsPerField,
  BufferModel,
  type Channel,
  type FrameLayout,
  maxFullnessBits,
  RemovalClock,
  ZEROS_KEPT,
} from '#video';

/** One picture's passage through the buffer. */
export interface Removal {
  bits: number;
  /** The field periods until the next picture's removal, and what arrives in them. */
  fields: number;
  arrivingBits: number;
}

/** A picture, or a run of them: entered with `leastBits` or more in the buffer, it leaves `netBits` more there. */
export interface VbvDemand {
  leastBits: number;
  netBits: number;
}

/** An indexed frame's bits without its stuffing. */
export function payloadBits(frame: FrameEntry): number {
  return 8 * (frame.sizeBytes - Math.max(0, frame.stuffingBytes - ZEROS_KEPT));
}

/** The least fullness before each demand at which all from it on are met, and then `endBits`, which must be left. */
export function leastFullness(demands: readonly VbvDemand[], endBits = 0): number[] {
  const least = new Array<number>(demands.length + 1).fill(endBits);
  for (let n = demands.length - 1; n >= 0; n--) {
    least[n] = Math.max(demands[n].leastBits, least[n + 1] - demands[n].netBits);
  }
  return least;
}

/** Counts a stream's frames, in coded order, against a channel. */
export class VbvBudget {
  readonly maxFullnessBits: number;
  private readonly clock: RemovalClock;

  constructor(
    readonly channel: Channel,
    lowDelay: boolean,
  ) {
    this.maxFullnessBits = maxFullnessBits(channel);
    this.clock = new RemovalClock(lowDelay);
  }

  /** The next frame's removals. A field pair leaves as one field period, and then the rest. */
  next({ type, fields, secondFieldOffset }: FrameLayout, bits: number): Removal[] {
    const fieldsAfter = this.clock.fieldsAfter(type, fields);
    const firstBits = 8 * secondFieldOffset;
    if (!firstBits) return [this.removal(bits, fieldsAfter)];
    return [this.removal(firstBits, 1), this.removal(bits - firstBits, fieldsAfter - 1)];
  }

  /** What the removals take from a buffer that starts full, stuffing included. Infinity if any of them is late. */
  spentBits(removals: readonly Removal[]): number {
    const buffer = new BufferModel(this.channel, this.maxFullnessBits);
    let spentBits = 0;
    for (const { bits, fields } of removals) {
      const stuffedBits = bits + 8 * buffer.stuffingBytes(bits, fields);
      if (buffer.remove(stuffedBits, fields)) return Infinity;
      spentBits += stuffedBits;
    }
    return spentBits;
  }

  private removal(bits: number, fields: number): Removal {
    return { bits, fields, arrivingBits: fields * bitsPerField(this.channel) };
  }
}
