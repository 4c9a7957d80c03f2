// When each side track's bytes should be sent, so that its T-STD buffer neither overflows nor runs dry.
import { TICKS_PER_SECOND } from '#support';
import type { SideDescription, SideUnit } from '../model/media.js';
import type { OutputTrack } from '../model/output.js';
import { STREAM_TYPE } from '../model/stream-types.js';
import { sealSection } from '../payload/crc.js';
import { FIRST_AUDIO_STREAM, PRIVATE_STREAM_1, wrapClock } from '../payload/pes.js';
import { type Lane, type MuxUnit, newLane } from './packetiser.js';

const MILLISECOND = TICKS_PER_SECOND / 1000;
/** The transport buffers' leak rates: H.222.0 2.4.2.3, EN 300 743 and EN 300 472. */
const PEAK_RATES: Partial<Record<SideDescription['kind'], number>> = {
  layer2: 2e6,
  ac3: 2e6,
  subtitles: 192e3,
  teletext: 6.75e6,
  scte35: 1e6,
};
/** Sound frames share a PES packet, within these bounds, to save its header and the last transport packet's padding. */
const MAX_GROUP_TICKS = 125 * MILLISECOND;
const MAX_GROUP_BYTES = 3000;
const MAX_SOUND_LEAD_TICKS = 150 * MILLISECOND;
/** In a program stream, sound is early enough to fill a pack and still be this far ahead. */
const PACK_LEAD_TICKS = 31 * MILLISECOND;
/** H.222.0 2.4.2.6 allows a second. */
const MAX_WAIT_TICKS = 900 * MILLISECOND;
/** Whole packets are sent, so on average a lane is half of one ahead of its target. */
const MEAN_EXCESS_BYTES = 92;
/** EN 300 472 4.2 fixes the header's size, and has a packet arrive in the 40 ms before its PTS. */
const TELETEXT_HEADER_BYTES = 45;
const LEAD_TICKS: Partial<Record<SideDescription['kind'], number>> = {
  teletext: 21 * MILLISECOND,
  subtitles: 300 * MILLISECOND,
};
const OTHER_LEAD_TICKS = 25 * MILLISECOND;
const OTHER_MAX_WINDOW_TICKS = 40 * MILLISECOND;
/** The share of a leak rate that is left after packet headers and rounding to whole packets. */
const USABLE_SHARE = 0.75;
/**
 * A unit this far before the first picture, or after all that has been sent, is left out: waiting for it would pad the
 * stream.
 */
const MAX_GAP_TICKS = 10 * TICKS_PER_SECOND;
const ROUNDING_TICKS = 2;
const SPLICE_INFO_TABLE = 0xfc;
const SPLICE_HEADER_BYTES = 18;

/** The T-STD's main buffer for a sound track: H.222.0 2.4.2.3, and A/52 Annex A for ATSC's and DVB's AC-3. */
export function soundBufferBytes(
  { kind, streamType }: Pick<SideDescription, 'kind' | 'streamType'>,
  frameBytes: number,
): number {
  if (kind !== 'ac3') return 3584;
  return streamType === STREAM_TYPE.ac3 && frameBytes <= 1792 ? 2592 : 5696;
}

/** Units that go out as one, at an even pace from one time to another. */
interface Parcel {
  units: SideUnit[];
  fromTicks: number;
  toTicks: number;
}

/** SCTE 35 9.6: every time in a splice_info_section is offset by its pts_adjustment. */
function withClockMoved(section: Uint8Array, shiftTicks: number): Uint8Array {
  if (section[0] !== SPLICE_INFO_TABLE || section.length < SPLICE_HEADER_BYTES) return section;
  const moved = Buffer.from(section);
  const adjustment = wrapClock((moved[4] & 1) * 2 ** 32 + moved.readUInt32BE(5) + shiftTicks);
  moved[4] = (moved[4] & 0xfe) | Math.floor(adjustment / 2 ** 32);
  moved.writeUInt32BE(adjustment % 2 ** 32, 5);
  return sealSection(moved);
}

function isSendable({ timeTicks, durationTicks, data }: SideUnit): boolean {
  return timeTicks >= -MAX_GAP_TICKS && durationTicks <= MAX_GAP_TICKS && data.length > 0;
}

export class SideFeed {
  readonly lane: Lane;
  readonly description: SideDescription;
  /** Whether units were left out for lying far outside the pictures. */
  hasStrayUnits = false;
  private readonly units: Iterator<SideUnit>;
  private peeked: SideUnit | undefined;
  private next: Parcel | undefined;
  private endTicks = -Infinity;
  private current = { fromTicks: -Infinity, toTicks: -Infinity, lastTicks: -Infinity, startBytes: 0 };

  /** `packBytes` is given where sound waits to fill packs. `soundNumber` counts the MPEG sound tracks before this. */
  constructor(
    { description, units }: OutputTrack,
    private readonly packBytes: number | undefined,
    private readonly soundNumber: number,
  ) {
    this.description = description;
    this.lane = newLane(PEAK_RATES[description.kind]);
    this.units = units[Symbol.iterator]();
    this.pull();
    this.next = this.nextParcel(false);
  }

  /** When it first needs to be sent; units without stamps wait for their pictures. */
  get startTicks(): number {
    return this.next && !this.next.units[0].unstamped ? this.next.fromTicks : Infinity;
  }

  /**
   * Sends the first frame of sound as soon after the multiplex starts as it may. Tools read only a few megabytes to
   * learn a file's tracks, and at high rates the video that fills the decoder's buffer is more than that.
   */
  announce(startTicks: number): void {
    const { next } = this;
    if (!next || !this.isFramedSound(next.units[0])) return;
    const earliestTicks = Math.max(startTicks, next.units[0].timeTicks - MAX_WAIT_TICKS);
    next.fromTicks = Math.min(next.fromTicks, earliestTicks);
    next.toTicks = next.fromTicks;
  }

  /** Once the video has all been sent: whether this track has more to send at or soon after a time. */
  goesOnAt(ticks: number): boolean {
    if (this.next && this.next.fromTicks > ticks + MAX_GAP_TICKS) {
      this.next = undefined;
      this.hasStrayUnits = true;
    }
    // Subtitles may come seconds early, so the stream need not run on, empty, until the last of them are due.
    if (this.next && this.description.kind === 'subtitles' && this.lane.sentBytes === this.lane.queuedBytes) {
      const waitTicks = Math.max(0, this.next.fromTicks - ticks);
      this.next.fromTicks -= waitTicks;
      this.next.toTicks -= waitTicks;
    }
    return this.next !== undefined || this.lane.sentBytes < this.lane.queuedBytes;
  }

  /**
   * Sets the lane's target for a slice that ends at `ticks`, in which the video being sent is decoded at `videoTicks`.
   */
  advance(
    ticks: number,
    sliceTicks: number,
    videoTicks: number,
    startClock: number,
    enqueue: (unit: MuxUnit) => void,
  ): void {
    const { lane } = this;
    while (this.next && this.next.fromTicks < (this.next.units[0].unstamped ? videoTicks + 1 : ticks)) {
      const { units, fromTicks, toTicks } = this.next;
      this.next = this.nextParcel();
      // A slice's packets are spread over all of it, so the last bytes before a gap must go in a slice that ends in
      // time.
      const isFollowed = this.next !== undefined && this.next.fromTicks < toTicks + ROUNDING_TICKS;
      const lastTicks = isFollowed ? toTicks : Math.min(toTicks, units[units.length - 1].timeTicks - sliceTicks);
      this.current = {
        fromTicks,
        toTicks,
        lastTicks: units[0].unstamped ? -Infinity : lastTicks,
        startBytes: lane.queuedBytes,
      };
      enqueue(this.muxUnit(units, startClock));
    }
    const { fromTicks, toTicks, lastTicks, startBytes } = this.current;
    const share = ticks >= lastTicks ? 1 : (ticks - fromTicks) / (toTicks - fromTicks);
    lane.targetBytes = Math.max(lane.targetBytes, startBytes + Math.ceil(share * (lane.queuedBytes - startBytes)));
  }

  private pull(): SideUnit | undefined {
    const unit = this.peeked;
    let result = this.units.next();
    for (; !result.done && !isSendable(result.value); result = this.units.next()) this.hasStrayUnits = true;
    this.peeked = result.done ? undefined : result.value;
    return unit;
  }

  private isFramedSound({ durationTicks }: SideUnit): boolean {
    return (this.description.kind === 'layer2' || this.description.kind === 'ac3') && durationTicks > 0;
  }

  private nextParcel(mayGroup = !this.packBytes): Parcel | undefined {
    const first = this.peeked && this.pull();
    if (!first) return undefined;
    const { kind } = this.description;
    if (this.isFramedSound(first)) return this.soundParcel(first, mayGroup);
    const lead = first.unstamped ? 0 : (LEAD_TICKS[kind] ?? OTHER_LEAD_TICKS);
    const sendingTicks = (8 * first.data.length * TICKS_PER_SECOND) / (USABLE_SHARE * (PEAK_RATES[kind] ?? 2e6));
    const longest = kind === 'subtitles' ? MAX_GAP_TICKS : OTHER_MAX_WINDOW_TICKS;
    const window = first.unstamped || kind === 'teletext' ? 0 : Math.min(sendingTicks, longest);
    return { units: [first], fromTicks: first.timeTicks - lead - window, toTicks: first.timeTicks - lead };
  }

  /** Sound arrives at its own rate, far enough ahead to leave as much room above a frame in the buffer as below it. */
  private soundParcel(first: SideUnit, mayGroup: boolean): Parcel {
    const units = [first];
    let endTicks = first.timeTicks + first.durationTicks;
    let sizeBytes = first.data.length;
    while (mayGroup && this.peeked && Math.abs(this.peeked.timeTicks - endTicks) < ROUNDING_TICKS) {
      if (sizeBytes + this.peeked.data.length > MAX_GROUP_BYTES) break;
      if (endTicks + this.peeked.durationTicks > first.timeTicks + MAX_GROUP_TICKS) break;
      endTicks += this.peeked.durationTicks;
      sizeBytes += this.peeked.data.length;
      units.push(this.peeked);
      this.pull();
    }
    const frameBytes = first.data.length;
    if (this.packBytes) {
      const lead = Math.min(MAX_WAIT_TICKS, PACK_LEAD_TICKS + first.durationTicks * (1 + this.packBytes / frameBytes));
      return { units, fromTicks: first.timeTicks - lead, toTicks: endTicks - lead };
    }
    const roomBytes = soundBufferBytes(this.description, frameBytes) - frameBytes;
    const spareBytes = Math.max(0, roomBytes / 2 - MEAN_EXCESS_BYTES);
    const lead = first.durationTicks + Math.min(MAX_SOUND_LEAD_TICKS, (first.durationTicks * spareBytes) / frameBytes);
    return { units, fromTicks: first.timeTicks - lead, toTicks: endTicks - lead };
  }

  private muxUnit(units: readonly SideUnit[], startClock: number): MuxUnit {
    const { kind, streamType } = this.description;
    const { timeTicks, unstamped, clockTicks, data, streamId } = units[0];
    if (kind === 'sections') return { parts: [data] };
    if (kind === 'scte35') return { parts: [withClockMoved(data, startClock + timeTicks - (clockTicks ?? timeTicks))] };
    const isMpegSound = streamType === STREAM_TYPE.mpeg1Audio || streamType === STREAM_TYPE.mpeg2Audio;
    const parts = units.map((unit) => unit.data);
    const pes = {
      streamId: streamId ?? (isMpegSound ? FIRST_AUDIO_STREAM + (this.soundNumber % 32) : PRIVATE_STREAM_1),
      pts: unstamped ? undefined : startClock + timeTicks,
      aligned: kind !== 'private' && kind !== 'audio',
      leastHeaderBytes: kind === 'teletext' ? TELETEXT_HEADER_BYTES : 0,
    };
    const followsGap = this.packBytes !== undefined && Math.abs(timeTicks - this.endTicks) >= ROUNDING_TICKS;
    this.endTicks = timeTicks + units[0].durationTicks;
    return { pes, parts, isEntry: followsGap };
  }
}
