import type { SideDescription, VideoFormat } from '../model/media.js';
import type { OutputProgramme } from '../model/output.js';
import type { PesFields } from '../payload/pes.js';

/** What a packetiser needs to know before its first byte. Lane 0 is the video, and the side tracks follow. */
export interface MultiplexLayout {
  format: VideoFormat;
  /** The most that the video is sent at, and the most of it that waits in the decoder. */
  videoRate: number;
  videoBufferBytes: number;
  sideTracks: readonly SideDescription[];
  programme: OutputProgramme;
  muxRate?: number;
  navigationPacks?: boolean;
  /** What messages call the output. */
  name: string;
}

/** One PES packet's worth, or one section if it has no `pes`. */
export interface MuxUnit {
  pes?: PesFields;
  parts: readonly Uint8Array[];
  /**
   * For video, whether decoding can start here. For sound, whether it follows a gap and so needs a stamp of its own.
   */
  isEntry?: boolean;
  isFieldPair?: boolean;
}

/** One stream's progress, in the packetiser's own count of bytes. */
export interface Lane {
  queuedBytes: number;
  sentBytes: number;
  /** What the scheduler would like `sentBytes` to reach in the next slice. */
  targetBytes: number;
  /** The bits a second that its transport buffer drains at. */
  peakRate: number;
}

/** Turns units into a container's packets. When each is sent is the scheduler's affair. */
export interface Packetiser {
  /** Copies a unit to the end of a lane's queue, and adds to its `queuedBytes`. */
  enqueue(lane: number, unit: MuxUnit): void;
  /**
   * Sends what the lanes ask for, spread over a slice of the clock. If that does not fit, it is the video that gets
   * less.
   */
  send(fromClock: number, toClock: number): void;
  finish(): void;
}

export const newLane = (peakRate = Infinity): Lane => ({ queuedBytes: 0, sentBytes: 0, targetBytes: 0, peakRate });
