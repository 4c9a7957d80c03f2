import type { PesFields } from '../pes.js';
import type { SideDescription, SideUnit, VideoFormat } from '../types.js';

/** Takes a multiplex as it is made. The bytes are valid only during the call. */
export type ByteSink = (bytes: Uint8Array) => void;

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

export function sizeOf(parts: readonly Uint8Array[]): number {
  let sizeBytes = 0;
  for (const part of parts) sizeBytes += part.length;
  return sizeBytes;
}

/** Copies parts end to end, and gives where they end. */
export function copyParts(parts: readonly Uint8Array[], target: Uint8Array, at = 0): number {
  for (const part of parts) {
    target.set(part, at);
    at += part.length;
  }
  return at;
}
