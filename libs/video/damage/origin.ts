import type { DecodedSlice, Rival } from '#damage';
import type { VideoFrame } from '../workspace/frame.js';

/** What concealment needs to know of a frame, beyond its bytes. */
export interface FrameOrigin {
  /** Where transport packets were lost, or with a length, flagged as in error. */
  losses: readonly { offsetBytes: number; lengthBytes?: number }[];
  /** From soft input: the doubtful bits, counted from the frame's first. */
  rivals: readonly Rival[];
  /** The anchors before and after it, while it is being decoded. An I frame has a forward one too. */
  forward?: VideoFrame;
  backward?: VideoFrame;
  /** Set by decoding: how each slice went, in the pictures that had a fault or a doubtful bit. */
  slices?: DecodedSlice[];
}
