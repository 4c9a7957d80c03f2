import type { FrameLayout, MacroblockCounts, Stamps } from '#video';

/** One coded frame on its way to the joiner. */
export interface FrameToJoin extends FrameLayout {
  /** Its headers are changed in place. It need last only until the joiner has taken it. */
  data: Uint8Array;
  /** Its place in the output's display order. */
  display: number;
  counts: MacroblockCounts;
  /** The end of `data` that stuffing goes in front of, such as a sequence_end_code. */
  trailerBytes?: number;
  /** Where decoding must be able to start: the headers to add, if the frame has none of its own. */
  entry?: { sequenceHeader: Uint8Array; startsGop: boolean };
  /** For a frame with a GOP header: whether the B frames shown before it predict from it alone. */
  closed?: boolean;
  /** Header fields that only the job can know. */
  stamps?: Stamps;
  /** Set where its passage through the buffer is already fixed, so that its headers and its size must stay. */
  settled?: Settlement;
}

/** Plain JSON. */
export interface Settlement {
  /** The buffer's fullness just before the frame leaves it. */
  fullnessBits: number;
  /** Absent where its bytes are final. */
  pictures?: SettledPicture[];
}

export interface SettledPicture {
  /** Without the trailer. */
  sizeBytes: number;
  /** The zeros to add. */
  stuffingBytes: number;
  /** Absent where its own holds. */
  vbvDelay?: number;
}
