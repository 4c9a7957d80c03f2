import type { OrderCoding } from './parameter-sets.js';
import { resetsNumbering, type Slice } from './slice-header.js';

/** H.264 8.2.1.2: the count that the cycle of offsets leads to. */
function expectedCount(order: OrderCoding & { type: 1 }, absoluteNumber: number, isReference: boolean): number {
  const { cycle, nonReferenceOffset } = order;
  const steps = cycle.length ? Math.max(0, absoluteNumber - (isReference ? 0 : 1)) : 0;
  let count = isReference ? 0 : nonReferenceOffset;
  for (const [n, offset] of cycle.entries()) count += offset * Math.ceil(Math.max(0, steps - n) / cycle.length);
  return count;
}

/** Works out each picture's place in display order (8.2.1). */
export class PictureOrder {
  private previousMsb = 0;
  private previousLsb = 0;
  private previousNumber = 0;
  private numberOffset = 0;

  /** The count of the next picture. One that restarts the numbering gets 0. */
  next(slice: Slice): number {
    const { sequence, frameNumber, orderDeltas } = slice;
    const { isReference } = slice.unit;
    const { order } = sequence;
    if (slice.idrId !== undefined) this.restart(0);
    if (frameNumber < this.previousNumber) this.numberOffset += 2 ** sequence.frameNumberBits;
    this.previousNumber = frameNumber;
    const absoluteNumber = this.numberOffset + frameNumber;

    let top = 2 * absoluteNumber - (isReference ? 0 : 1);
    if (order.type === 0) top = this.unwrapLsb(slice, 2 ** order.lsbBits);
    if (order.type === 1) top = expectedCount(order, absoluteNumber, isReference) + orderDeltas[0];
    const count = top + Math.min(0, orderDeltas[1] + (order.type === 1 ? order.bottomFieldOffset : 0));
    if (!resetsNumbering(slice)) return count;
    this.restart(top - count);
    return 0;
  }

  private restart(lsb: number): void {
    this.previousMsb = this.previousNumber = this.numberOffset = 0;
    this.previousLsb = lsb;
  }

  private unwrapLsb({ orderLsb, unit }: Slice, range: number): number {
    let msb = this.previousMsb;
    if (this.previousLsb - orderLsb >= range / 2) msb += range;
    else if (orderLsb - this.previousLsb > range / 2) msb -= range;
    if (unit.isReference) {
      this.previousMsb = msb;
      this.previousLsb = orderLsb;
    }
    return msb + orderLsb;
  }
}
