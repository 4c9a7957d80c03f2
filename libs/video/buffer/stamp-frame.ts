import { joinBytes } from '../headers/bits.js';
import type { PictureType } from '../headers/picture-header.js';
import { restampUnits } from '../headers/restamp.js';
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
  if (header) restampUnits([header], { vbvDelay: model.vbvDelay(header.offset + START_CODE_BYTES - from) });
}

export interface StampedFrame {
  /**
   * The frame itself, or a copy with zeros after a first field so small that a full buffer would overflow before the
   * second.
   */
  data: Uint8Array;
  secondFieldOffset: number;
  /** The zeros that must follow it. */
  stuffingBytes: number;
  /** Whether it came too late. */
  underflow: boolean;
}

/**
 * Passes a coded frame through the buffer: writes its true vbv_delay, and stuffs it so that the fullness stays at or
 * below `ceilingBits` (by default, full).
 */
export function stampFrame(
  model: BufferModel,
  clock: RemovalClock,
  data: Uint8Array,
  layout: FrameLayout,
  ceilingBits?: number,
): StampedFrame {
  let { secondFieldOffset } = layout;
  let fields = clock.fieldsAfter(layout.type, layout.fields);
  let underflow = false;
  if (secondFieldOffset) {
    const zeros = model.stuffingBytes(secondFieldOffset * 8, 1);
    if (zeros) {
      data = joinBytes([data.subarray(0, secondFieldOffset), new Uint8Array(zeros), data.subarray(secondFieldOffset)]);
    }
    secondFieldOffset += zeros;
    stampPicture(model, data, 0);
    underflow = model.remove(secondFieldOffset * 8, 1) === 'underflow';
    fields--;
  }
  stampPicture(model, data, secondFieldOffset);
  const bits = (data.length - secondFieldOffset) * 8;
  const stuffingBytes = model.stuffingBytes(bits, fields, ceilingBits);
  underflow = model.remove(bits + stuffingBytes * 8, fields) === 'underflow' || underflow;
  return { data, secondFieldOffset, stuffingBytes, underflow };
}
