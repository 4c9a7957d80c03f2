// Reads a side track's units from a place in the file on, and times them.
import { TICKS_PER_SECOND } from '#support';
import type { SideUnit } from '../model/media.js';
import { type Chunk, placeOf } from '../payload/chunk.js';
import type { PesHeader } from '../payload/pes.js';
import type { Timeline } from '../video/timeline.js';
import { type AudioFrame, AudioFramer, type HeaderParser } from './audio-frames.js';

/** No side stream's packets come near this; a longer one is damage, and is left out. */
const MAX_PACKET_BYTES = 2 ** 20;
/** A sound stamp that leaps further than this from both the sound before it and the pictures beside it is damage. */
const MAX_LEAP_TICKS = 5 * TICKS_PER_SECOND;
/** A stamp further than this from the pictures that it travels with is not on the programme's clock. */
export const MAX_LEAD_TICKS = 60 * TICKS_PER_SECOND;

/** The units that one chunk of the file completed. */
export interface Batch {
  units: SideUnit[];
  endOffset: number;
}

/**
 * Times frames by their stamps, and by counting on from the last stamp. With no video to keep up with, it only counts.
 */
class AudioClock {
  private clock: number | undefined;
  private endTicks = -Infinity;

  constructor(
    private readonly timeline: Timeline | undefined,
    startTicks: number,
    private readonly shiftTicks: number,
  ) {
    if (!timeline) this.clock = startTicks;
  }

  time(frames: readonly AudioFrame[]): SideUnit[] {
    const units: SideUnit[] = [];
    for (const { data, durationTicks, pts, framesLost, offset } of frames) {
      if (pts !== undefined && this.isBelievable(pts + this.shiftTicks, offset)) this.clock = pts + this.shiftTicks;
      if (this.clock === undefined) continue;
      if (this.timeline) this.clock += framesLost * durationTicks;
      const timeTicks = this.timeline ? this.timeline.timeOfStamp(this.clock, offset) : this.clock;
      this.clock += durationTicks;
      // Where a jump is closed up, the sound on its two sides can overlap.
      if (timeTicks === undefined || timeTicks < this.endTicks - durationTicks / 2) continue;
      units.push({ timeTicks, durationTicks, data });
      this.endTicks = timeTicks + durationTicks;
    }
    return units;
  }

  private isBelievable(pts: number, offset: number): boolean {
    if (!this.timeline) return false;
    if (this.clock === undefined || Math.abs(pts - this.clock) < MAX_LEAP_TICKS) return true;
    const ticks = this.timeline.timeOfStamp(pts, offset);
    return ticks === undefined || Math.abs(ticks - this.timeline.timeAtOffset(offset)) < MAX_LEAP_TICKS;
  }
}

/** Without a timeline, the first frame is at `startTicks`. */
export function* audioBatches(
  chunks: Iterable<Chunk>,
  parse: HeaderParser,
  timeline?: Timeline,
  startTicks = 0,
  shiftTicks = 0,
): Generator<Batch> {
  const framer = new AudioFramer(parse);
  const clock = new AudioClock(timeline, startTicks, shiftTicks);
  for (const chunk of chunks) yield { units: clock.time(framer.push(chunk)), endOffset: chunk.endOffset };
  yield { units: clock.time(framer.finish()), endOffset: Infinity };
}

/** Puts PES packets' payloads together. One that lost bytes is left out. */
class PacketAssembler {
  private open: { header: PesHeader; offset: number; parts: Uint8Array[]; sizeBytes: number } | undefined;
  private units: SideUnit[] = [];

  constructor(private readonly timeline: Timeline) {}

  push({ data, marks, pieces, endOffset }: Chunk): SideUnit[] {
    let from = 0;
    for (const mark of marks) {
      this.append(data.subarray(from, mark.at));
      from = mark.at;
      if (mark.kind === 'lost') this.open = undefined;
      if (mark.kind !== 'pes') continue;
      this.close();
      this.open = {
        header: mark.header,
        offset: data.length ? placeOf(pieces, mark.at).offset : endOffset,
        parts: [],
        sizeBytes: 0,
      };
    }
    this.append(data.subarray(from));
    return this.units.splice(0);
  }

  finish(): SideUnit[] {
    this.close();
    return this.units;
  }

  private append(data: Uint8Array): void {
    if (!this.open || data.length === 0) return;
    this.open.parts.push(data.slice());
    this.open.sizeBytes += data.length;
    if (this.open.sizeBytes > MAX_PACKET_BYTES) this.open = undefined;
    else if (this.open.sizeBytes >= (this.open.header.payloadBytes ?? Infinity)) this.close();
  }

  private close(): void {
    const { open } = this;
    this.open = undefined;
    if (!open || open.sizeBytes === 0 || open.sizeBytes < (open.header.payloadBytes ?? 0)) return;
    const { pts, streamId, payloadBytes } = open.header;
    const data = Buffer.concat(open.parts, payloadBytes);
    const local = this.timeline.timeAtOffset(open.offset);
    const stamped = pts === undefined ? local : this.timeline.timeOfStamp(pts, open.offset);
    if (stamped === undefined) return;
    // Teletext inserters often run on a clock of their own, and receivers show their pages as they come.
    const timeTicks = this.timeline.hasVideo && Math.abs(stamped - local) > MAX_LEAD_TICKS ? local : stamped;
    this.units.push({ timeTicks, durationTicks: 0, data, streamId, unstamped: pts === undefined });
  }
}

export function* packetBatches(chunks: Iterable<Chunk>, timeline: Timeline): Generator<Batch> {
  const assembler = new PacketAssembler(timeline);
  for (const chunk of chunks) yield { units: assembler.push(chunk), endOffset: chunk.endOffset };
  yield { units: assembler.finish(), endOffset: Infinity };
}
