// What a writer of MPEG video is given.
import type { SideDescription, SideUnit } from './media.js';

/** A side track on its way into a multiplex. Its units come in order, timed from the first displayed frame. */
export interface OutputTrack {
  description: SideDescription;
  units: Iterable<SideUnit>;
}

/** What a transport stream's tables say of the programme and its video. */
export interface OutputProgramme {
  number?: number;
  descriptors?: Uint8Array;
  videoPid?: number;
  videoDescriptors?: Uint8Array;
}

export interface WriterOptions {
  /** What messages call the output. */
  name: string;
  programme?: OutputProgramme;
  /** The PTS of the first displayed frame. */
  startTicks?: number;
  /** Bits a second. It makes a transport stream's rate constant. */
  muxRate?: number;
  /** Starts each GOP of a program stream with an empty navigation pack, for a DVD authoring tool to fill in. */
  navigationPacks?: boolean;
}

/** Wraps video, which it never alters, in one container. */
export interface FrameWriter {
  /** Takes the next frame in coded order, with its stuffing and any sequence_end_code, valid only during the call. */
  writeFrame(frame: Uint8Array): void;
  /** Gives warnings for the user. */
  finish(): string[];
}
