import { overwriteField } from './bits.js';
import { writeGroupHeader } from './picture-header.js';
import { BIT_RATE_UNIT, BUFFER_SIZE_UNIT } from './sequence.js';
import {
  GROUP_START,
  type HeaderUnit,
  headerUnits,
  PICTURE_START,
  SEQUENCE_EXTENSION,
  SEQUENCE_START,
  START_CODE_BYTES,
} from './start-codes.js';

/** Header fields to change. One whose header the picture lacks is ignored. */
export interface Stamps {
  bitRate?: number;
  vbvBufferBits?: number;
  profileAndLevel?: number;
  timeCode?: number;
  closedGop?: boolean;
  brokenLink?: boolean;
  temporalReference?: number;
  vbvDelay?: number;
}

/** Changes, in place, fixed-length fields in the headers of the picture at `from`. */
export function restamp(data: Uint8Array, stamps: Stamps, from = 0): void {
  restampUnits(headerUnits(data, from).units, stamps);
}

/** As `restamp`, for headers that have been found already. */
export function restampUnits(units: readonly HeaderUnit[], stamps: Stamps): void {
  const rate = stamps.bitRate === undefined ? undefined : Math.ceil(stamps.bitRate / BIT_RATE_UNIT);
  const size = stamps.vbvBufferBits === undefined ? undefined : Math.ceil(stamps.vbvBufferBits / BUFFER_SIZE_UNIT);
  for (const { code, extension, bytes } of units) {
    const set = (positionBits: number, count: number, value: number | boolean | undefined): void => {
      if (value !== undefined) overwriteField(bytes, START_CODE_BYTES * 8 + positionBits, count, Number(value));
    };
    if (code === SEQUENCE_START) {
      set(32, 18, rate);
      set(51, 10, size);
    } else if (extension === SEQUENCE_EXTENSION) {
      set(4, 8, stamps.profileAndLevel);
      set(19, 12, rate && rate >> 18);
      set(32, 8, size && size >> 10);
    } else if (code === GROUP_START) {
      set(0, 25, stamps.timeCode);
      set(25, 1, stamps.closedGop);
      set(26, 1, stamps.brokenLink);
    } else if (code === PICTURE_START) {
      set(0, 10, stamps.temporalReference);
      set(13, 16, stamps.vbvDelay);
    }
  }
}

/** To be restamped. */
export const BLANK_GROUP_HEADER = writeGroupHeader({ timeCode: 0, closedGop: false, brokenLink: false });
