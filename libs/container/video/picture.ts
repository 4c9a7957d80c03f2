import { PICTURE_TYPES, type PictureType, VARIABLE_RATE_DELAY } from '#video';
import type { FilePlace } from '../payload/chunk.js';
import type { LossMark } from '../model/media.js';
import { bitsAt, FRAME_PICTURE } from './syntax.js';

/** One picture with the headers before it, as the scan finds it. Once fields are paired, it stands for a frame. */
export class Picture {
  sizeBytes = 0;
  stuffingBytes = 0;
  headerBytes = 0;
  secondFieldOffset = 0;
  /** Undefined where there is no picture header. */
  type: PictureType | undefined;
  temporalReference = 0;
  vbvDelay = VARIABLE_RATE_DELAY;
  /** The picture header's bits after vbv_delay, and the picture coding extension's after its identifier. */
  motionBits = 0;
  fCodes = 0;
  codingFlags = 0;
  structure = FRAME_PICTURE;
  topFieldFirst = false;
  repeatFirstField = false;
  progressiveFrame = true;
  /** A place in the scan's sequences; -1 before the first. */
  sequence = -1;
  hasSequenceHeader = false;
  /** The GOP header's time_code; -1 without one. */
  timeCode = -1;
  closedGop = false;
  brokenLink = false;
  endsSequence = false;
  matricesLoaded = 0;
  /** The last slice's slice_vertical_position; 0 if it has no slice. */
  lastSliceRow = 0;
  /** As the container gives them. */
  pts: number | undefined;
  dts: number | undefined;
  losses: LossMark[] | undefined;
  standInHeader: Uint8Array | undefined;
  readonly offset: number;
  readonly packetOffset: number;

  constructor(
    readonly streamOffset: number,
    place: FilePlace,
  ) {
    this.offset = place.offset;
    this.packetOffset = place.packetOffset;
  }

  get isLoneField(): boolean {
    return this.structure !== FRAME_PICTURE && this.secondFieldOffset === 0;
  }

  readPictureHeader(bytes: Uint8Array, at: number): void {
    this.temporalReference = bitsAt(bytes, at, 0, 10);
    this.type = PICTURE_TYPES[bitsAt(bytes, at, 10, 3) - 1];
    this.vbvDelay = bitsAt(bytes, at, 13, 16);
    this.motionBits = bitsAt(bytes, at, 29, 11);
  }

  readCodingExtension(bytes: Uint8Array, at: number): void {
    this.fCodes = bitsAt(bytes, at, 4, 16);
    this.codingFlags = bitsAt(bytes, at, 20, 13);
    this.structure = bitsAt(bytes, at, 22, 2) || FRAME_PICTURE;
    this.topFieldFirst = bitsAt(bytes, at, 24, 1) === 1;
    this.repeatFirstField = bitsAt(bytes, at, 30, 1) === 1;
    this.progressiveFrame = bitsAt(bytes, at, 32, 1) === 1;
  }

  /** Takes in the bytes of the picture that follows. */
  absorb(next: Picture): void {
    const shift = next.streamOffset - this.streamOffset;
    for (const mark of next.losses ?? []) {
      this.losses ??= [];
      this.losses.push({ ...mark, offsetBytes: mark.offsetBytes + shift });
    }
    this.sizeBytes = shift + next.sizeBytes;
    this.stuffingBytes = next.stuffingBytes;
    this.endsSequence ||= next.endsSequence;
    this.matricesLoaded |= next.matricesLoaded;
    this.lastSliceRow = next.lastSliceRow;
  }
}
