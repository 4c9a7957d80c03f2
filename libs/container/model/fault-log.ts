import { TICKS_PER_SECOND } from '#support';
import { type FrameEntry, frameNumberOf } from './media.js';

/** The part of the standards that a fault breaks. */
export type FaultCheck = 'syntax' | 'vbv' | 'packets' | 'continuity' | 'tables' | 'pcr' | 'timestamps' | 't-std';

/** Where a fault was found: as far as each applies. */
export interface FaultPlace {
  /** The frame's number, in display order. */
  frame?: number;
  /** In the file. */
  offset?: number;
  pid?: number;
}

/** One kind of fault on one stream: how often it occurs, and the place and figures of its first occurrence. */
export interface Fault extends FaultPlace {
  check: FaultCheck;
  message: string;
  detail?: string;
  count: number;
}

export const placeOf = (frame: FrameEntry): FaultPlace => ({ frame: frameNumberOf(frame), offset: frame.offset });

/** Gathers faults by kind, so that a report stays short however bad the file is. */
export class FaultLog {
  private readonly kinds = new Map<string, Fault>();

  add(check: FaultCheck, message: string, place: FaultPlace, detail?: string): void {
    const key = `${place.pid} ${message}`;
    const fault = this.kinds.get(key);
    if (fault) fault.count++;
    else this.kinds.set(key, { check, message, detail, count: 1, ...place });
  }

  get faults(): Fault[] {
    return [...this.kinds.values()];
  }
}

export const milliseconds = (ticks: number): string => `${((1000 * ticks) / TICKS_PER_SECOND).toFixed(1)} ms`;

export interface ClockSummary {
  /** Bits a second, in 188-byte packets, between the PCRs. */
  muxRate: number;
  constantRate: boolean;
  longestPcrIntervalMilliseconds: number;
  /** At a variable rate the PCRs define when bytes arrive, so they have no error to measure. */
  worstPcrErrorNanoseconds?: number;
}

/** The clock's figures are absent where there are fewer than two PCRs. */
export interface TransportSummary extends Partial<ClockSummary> {
  packetBytes: number;
  packets: number;
  nullPackets: number;
}
