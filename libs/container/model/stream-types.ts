import type { SideDescription } from './media.js';

/** H.222.0 table 2-34, and ATSC's and SCTE's. Tracks from every container are labelled with these. */
export const STREAM_TYPE = {
  mpeg1Video: 1,
  mpeg2Video: 2,
  mpeg1Audio: 3,
  mpeg2Audio: 4,
  privatePes: 6,
  ac3: 0x81,
  scte35: 0x86,
} as const;

/** A Layer II or AC-3 track in a container that has no PMT to describe it. */
export function soundDescription(kind: 'layer2' | 'ac3', language?: string): SideDescription {
  const streamType = kind === 'ac3' ? STREAM_TYPE.ac3 : STREAM_TYPE.mpeg1Audio;
  return { kind, streamType, descriptors: new Uint8Array(0), language };
}
