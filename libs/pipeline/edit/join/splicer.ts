// Makes one continuous stream of frames from many: it restamps their headers and keeps the buffer from overflowing.
import type { Timeline } from '#edl';
import { framesToTimecode, packGopTimeCode, timebaseOf } from '#timecode';
import {
  BufferModel,
  GROUP_START,
  headerUnits,
  overwriteField,
  PICTURE_START,
  RemovalClock,
  restamp,
  SEQUENCE_END,
  SEQUENCE_END_CODE,
  SEQUENCE_EXTENSION,
  SEQUENCE_START,
  START_CODE_BYTES,
  writeGroupHeader,
} from '#video';
import type { Programme, Slot } from '../plan/model.js';
import { ZEROS_KEPT } from '../plan/slots.js';

const TEMPORAL_REFERENCES = 1024;
const PROFILE_POSITION_BITS = 8 * START_CODE_BYTES + 4;

export interface FrameToSplice {
  /** Its place among the slots. */
  slot: number;
  /** It is changed in place. */
  data: Uint8Array;
  secondFieldOffset: number;
  /** Zero bytes known to end it, which saves looking at them. */
  stuffingBytes: number;
  /** For an I frame where decoding must be able to start: the sequence header to add if it has none. */
  sequenceHeader?: Uint8Array;
}

/** A picture without its stuffing or a sequence_end_code. */
function trimmed(data: Uint8Array, knownZeros: number): Uint8Array {
  let end = data.length - knownZeros;
  while (end > 0 && data[end - 1] === 0) end--;
  const endsSequence =
    data[end - 1] === SEQUENCE_END && data[end - 2] === 1 && data[end - 3] === 0 && data[end - 4] === 0;
  if (endsSequence) return trimmed(data.subarray(0, end - START_CODE_BYTES), 0);
  return data.subarray(0, Math.min(data.length, data.length - knownZeros + ZEROS_KEPT, end + ZEROS_KEPT));
}

function withEntryHeaders(picture: Uint8Array, sequenceHeader: Uint8Array): Uint8Array {
  const { units } = headerUnits(picture);
  const has = (code: number): boolean => units.some((unit) => unit.code === code);
  if (has(SEQUENCE_START) && has(GROUP_START)) return picture;
  const pictureAt = units.find((unit) => unit.code === PICTURE_START)?.offset ?? 0;
  const group = has(GROUP_START) ? [] : [writeGroupHeader({ timeCode: 0, closedGop: false, brokenLink: false })];
  const sequence = has(SEQUENCE_START) ? [] : [sequenceHeader];
  return Buffer.concat([...sequence, picture.subarray(0, pictureAt), ...group, picture.subarray(pictureAt)]);
}

export class Splicer {
  /** Pictures that arrived too late; the plan should leave none. */
  underflows = 0;
  private readonly buffer: BufferModel;
  private readonly clock: RemovalClock;
  /** The slot that is shown first in the current group of pictures. */
  private groupStart = 0;
  private framesLeft: number;

  constructor(
    private readonly slots: readonly Slot[],
    private readonly programme: Programme,
    private readonly timeline: Pick<Timeline, 'recordStart' | 'rate' | 'dropFrame'>,
    startFullnessBits: number,
  ) {
    this.buffer = new BufferModel(programme.channel, startFullnessBits);
    this.clock = new RemovalClock(programme.sequence.lowDelay);
    this.framesLeft = slots.length;
  }

  /** The level just before the next frame leaves the buffer. */
  get fullnessBits(): number {
    return this.buffer.fullnessBits;
  }

  /** Takes the next frame in coded order, and gives its bytes for the output. */
  splice({ slot, data, secondFieldOffset, stuffingBytes, sequenceHeader }: FrameToSplice): Uint8Array {
    const fields = this.clock.fieldsAfter(this.slots[slot].type, this.slots[slot].fields);
    const isLast = --this.framesLeft === 0;
    const lastPicture = trimmed(data.subarray(secondFieldOffset), stuffingBytes);
    const pictures = secondFieldOffset ? [data.subarray(0, secondFieldOffset), lastPicture] : [lastPicture];
    if (sequenceHeader) pictures[0] = withEntryHeaders(pictures[0], sequenceHeader);
    const parts = pictures.flatMap((picture, n) => {
      const interval = pictures.length === 1 ? fields : n === 0 ? 1 : fields - 1;
      this.stamp(picture, slot);
      const ending = isLast && n === pictures.length - 1;
      const stuffing = ending ? 0 : this.buffer.stuffingBytes(8 * picture.length, interval);
      if (this.buffer.remove(8 * (picture.length + stuffing), interval) === 'underflow') this.underflows++;
      return ending ? [picture, SEQUENCE_END_CODE] : stuffing ? [picture, new Uint8Array(stuffing)] : [picture];
    });
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  private stamp(picture: Uint8Array, slot: number): void {
    const { sequence } = this.programme;
    let headerBytes = START_CODE_BYTES;
    let group = {};
    for (const { code, extension, offset, bytes } of headerUnits(picture).units) {
      if (code === PICTURE_START) headerBytes += offset;
      else if (code === GROUP_START) group = this.startGroup(slot);
      else if (extension === SEQUENCE_EXTENSION)
        overwriteField(bytes, PROFILE_POSITION_BITS, 8, sequence.profileAndLevel);
    }
    restamp(picture, {
      bitRate: sequence.bitRate,
      vbvBufferBits: sequence.vbvBufferBits,
      vbvDelay: this.buffer.vbvDelay(headerBytes),
      temporalReference: (slot - this.groupStart) % TEMPORAL_REFERENCES,
      ...group,
    });
  }

  private startGroup(slot: number): { timeCode: number; closedGop: boolean; brokenLink: boolean } {
    const { recordStart, rate, dropFrame } = this.timeline;
    this.groupStart = slot;
    while (this.slots[this.groupStart - 1]?.type === 'B') this.groupStart--;
    const frame = recordStart + Math.ceil(this.slots[this.groupStart].startField / 2);
    const timeCode = packGopTimeCode(framesToTimecode(frame, timebaseOf(rate, dropFrame)));
    return { timeCode, closedGop: this.slots[slot].closed || this.groupStart === slot, brokenLink: false };
  }
}
