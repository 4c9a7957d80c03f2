import type { PictureType } from '../headers/picture-header.js';
import { restamp } from '../headers/restamp.js';
import { headerUnits, PICTURE_START, START_CODE_BYTES } from '../headers/start-codes.js';
import type { BufferModel, RemovalClock } from './buffer-model.js';

/** What the buffer model needs to know of a coded frame. Plain JSON. */
export interface FrameLayout {
  type: PictureType;
  /** How many field periods it is shown for. */
  fields: number;
  /** Where its second field picture starts; 0 for a frame picture. */
  secondFieldOffset: number;
}

function stampPicture(model: BufferModel, data: Uint8Array, from: number): void {
  const header = headerUnits(data, from).units.find((unit) => unit.code === PICTURE_START);
  if (header) restamp(data, { vbvDelay: model.vbvDelay(header.offset + START_CODE_BYTES - from) }, header.offset);
}

/**
 * Passes a coded frame through the buffer: writes its true vbv_delay in place, and gives the zero bytes that must follow
 * it for the level to stay at or below `ceilingBits` (by default, full), and whether it came too late.
 */
export function stampFrame(
  model: BufferModel, clock: RemovalClock, data: Uint8Array, layout: FrameLayout, ceilingBits?: number,
): { stuffingBytes: number; underflow: boolean } {
  const { secondFieldOffset } = layout;
  let fields = clock.fieldsAfter(layout.type, layout.fields);
  let underflow = false;
  if (secondFieldOffset) {
    stampPicture(model, data, 0);
    underflow = model.remove(secondFieldOffset * 8, 1) === 'underflow';
    fields--;
  }
  stampPicture(model, data, secondFieldOffset);
  const bits = (data.length - secondFieldOffset) * 8;
  const stuffingBytes = model.stuffingBytes(bits, fields, ceilingBits);
  return { stuffingBytes, underflow: model.remove(bits + stuffingBytes * 8, fields) === 'underflow' || underflow };
}
