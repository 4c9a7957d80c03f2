// The video buffering verifier (H.262 Annex C). Every job that writes or checks MPEG video uses this one model.
import { type Rational, TICKS_PER_SECOND } from '#support';
import { type PictureType, VARIABLE_RATE_DELAY } from '../headers/picture-header.js';

/** Plain JSON. */
export interface Channel {
  /** Bits a second: the rate itself, or for a variable rate its ceiling. */
  bitRate: number;
  vbvBufferBits: number;
  /** At a constant rate bits never stop arriving, so the buffer can overflow. At a variable rate they wait. */
  constantRate: boolean;
  frameRate: Rational;
}

export function bitsPerField({ bitRate, frameRate }: Channel): number {
  return (bitRate * frameRate.denominator) / frameRate.numerator / 2;
}

/** The most fullness allowed. At a low constant rate, vbv_delay's 16 bits run out before the buffer does. */
export function maxFullnessBits({ bitRate, vbvBufferBits, constantRate }: Channel): number {
  return constantRate
    ? Math.min(vbvBufferBits, Math.floor(((VARIABLE_RATE_DELAY - 1) * bitRate) / TICKS_PER_SECOND))
    : vbvBufferBits;
}

/** The fullness that a picture's vbv_delay states. `headerBytes` counts up to and including its picture start code. */
export function fullnessOfDelay(channel: Channel, vbvDelay: number, headerBytes: number): number {
  return (vbvDelay * channel.bitRate) / TICKS_PER_SECOND + headerBytes * 8;
}

/**
 * Gives the field periods from each coded frame's removal to the next's (C.9 to C.12). While an I or P frame is
 * decoded, the one before it is on show, so that is the one whose duration counts. A field pair leaves as one field
 * period and then the rest.
 */
export class RemovalClock {
  /** `heldFields`: how long the last I or P frame before the start is shown for. */
  constructor(
    private readonly lowDelay = false,
    public heldFields = 2,
  ) {}

  fieldsAfter(type: PictureType, fieldsShown: number): number {
    if (type === 'B' || this.lowDelay) return fieldsShown;
    const fields = this.heldFields;
    this.heldFields = fieldsShown;
    return fields;
  }
}

export class BufferModel {
  /** `fullnessBits` is always the fullness just before the next picture leaves. */
  constructor(
    readonly channel: Channel,
    public fullnessBits: number,
  ) {}

  /** The true vbv_delay of the next picture. `headerBytes` counts up to and including its picture start code. */
  vbvDelay(headerBytes: number): number {
    if (!this.channel.constantRate) return VARIABLE_RATE_DELAY;
    const ticks = Math.floor(((this.fullnessBits - headerBytes * 8) * TICKS_PER_SECOND) / this.channel.bitRate);
    return Math.min(Math.max(ticks, 0), VARIABLE_RATE_DELAY - 1);
  }

  /** The zero bytes that must follow a picture of `bits` so that the fullness after it is at most `ceilingBits`. */
  stuffingBytes(bits: number, fields: number, ceilingBits = maxFullnessBits(this.channel)): number {
    if (!this.channel.constantRate) return 0;
    return Math.max(0, Math.ceil((this.fullnessBits - bits + fields * bitsPerField(this.channel) - ceilingBits) / 8));
  }

  /** Takes a picture out, and lets `fields` field periods pass. Says what went wrong, if anything did. */
  remove(bits: number, fields: number): 'underflow' | 'overflow' | undefined {
    const underflow = bits > this.fullnessBits;
    this.fullnessBits += fields * bitsPerField(this.channel) - bits;
    if (!this.channel.constantRate) this.fullnessBits = Math.min(this.fullnessBits, this.channel.vbvBufferBits);
    if (underflow) return 'underflow';
    return this.fullnessBits > this.channel.vbvBufferBits ? 'overflow' : undefined;
  }
}

/** The channel that a sequence header states. */
export function channelOf(
  { bitRate, vbvBufferBits, frameRate }: Omit<Channel, 'constantRate'>,
  constantRate: boolean,
): Channel {
  return { bitRate, vbvBufferBits, constantRate, frameRate };
}
