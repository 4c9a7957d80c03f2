// Cutting DVB subtitles (ETSI EN 300 743). A page stays up until it is replaced, and builds on earlier pages of its
// epoch. So a cut must take the old page down, and put up the one that was showing at the in point.
import type { SideTrack, SideUnit } from '#container';
import { TICKS_PER_SECOND } from '#support';

const SYNC_BYTE = 0x0f;
const PAGE_COMPOSITION = 0x10;
const END_OF_DISPLAY_SET = 0x80;
const SUBTITLING_DESCRIPTOR = 0x59;
/** data_identifier and subtitle_stream_id. */
const PREFIX = [0x20, 0x00];
const END_MARKER = 0xff;
const SEGMENT_HEADER_BYTES = 6;
const NORMAL_CASE = 0;
const MODE_CHANGE = 2;
const LOOK_BACK_TICKS = 30 * TICKS_PER_SECOND;

function* segmentOffsets(data: Uint8Array): Generator<number> {
  for (let at = PREFIX.length; data[at] === SYNC_BYTE && at + SEGMENT_HEADER_BYTES <= data.length;) {
    yield at;
    at += SEGMENT_HEADER_BYTES + ((data[at + 4] << 8) | data[at + 5]);
  }
}

/** The offset of the page composition's page_time_out, which its version and state follow. */
function pageOf(data: Uint8Array): number | undefined {
  for (const at of segmentOffsets(data)) if (data[at + 1] === PAGE_COMPOSITION) return at + SEGMENT_HEADER_BYTES;
  return undefined;
}

/** The composition and ancillary page ids of a track's first service. */
function pageIdsOf(descriptors: Uint8Array): [number, number] | undefined {
  for (let at = 0; at + 10 <= descriptors.length; at += 2 + descriptors[at + 1]) {
    const id = (offset: number): number => (descriptors[at + offset] << 8) | descriptors[at + offset + 1];
    if (descriptors[at] === SUBTITLING_DESCRIPTOR) return [id(6), id(8)];
  }
  return undefined;
}

/** The earlier units that build the page on show at a moment; none if no page is. */
function unitsBuilding(track: SideTrack, atTicks: number): SideUnit[] {
  let units: SideUnit[] | undefined;
  let expiryTicks = -Infinity;
  for (const unit of track.units(atTicks - LOOK_BACK_TICKS, atTicks)) {
    if (unit.timeTicks >= atTicks) continue;
    const page = pageOf(unit.data);
    if (page !== undefined) {
      if (((unit.data[page + 1] >> 2) & 3) !== NORMAL_CASE) units = [];
      expiryTicks = unit.timeTicks + unit.data[page] * TICKS_PER_SECOND;
    }
    units?.push(unit);
  }
  return units && expiryTicks > atTicks ? units : [];
}

/** Joins stretches of subtitle tracks into one service. */
export class SubtitleCutter {
  private readonly pageIds: [number, number];
  private version = 0;
  private showing = false;

  constructor(descriptors: Uint8Array) {
    this.pageIds = pageIdsOf(descriptors) ?? [1, 1];
  }

  /** The units that start a stretch of a track, or a stretch with none, at a time of the output. */
  *cutTo(track: SideTrack | undefined, sourceTicks: number, recordTicks: number): Generator<SideUnit> {
    const building = track ? unitsBuilding(track, sourceTicks) : [];
    if (track && building.length) {
      for (const [n, unit] of building.entries()) {
        yield this.adopt({ ...unit, timeTicks: recordTicks + n }, track, n === 0);
      }
    } else if (this.showing) {
      const id = [this.pageIds[0] >> 8, this.pageIds[0] & 255];
      const page = [SYNC_BYTE, PAGE_COMPOSITION, ...id, 0, 2, 1, (this.nextVersion() << 4) | (MODE_CHANGE << 2) | 3];
      const data = Uint8Array.of(...PREFIX, ...page, SYNC_BYTE, END_OF_DISPLAY_SET, ...id, 0, 0, END_MARKER);
      this.showing = false;
      yield { timeTicks: recordTicks, durationTicks: 0, data };
    }
  }

  /** A source's unit, with the output's page ids and a page version that a decoder will take as new. */
  adopt(unit: SideUnit, track: SideTrack, startsEpoch = false): SideUnit {
    const data = new Uint8Array(unit.data);
    const ownIds: number[] = pageIdsOf(track.descriptors) ?? [];
    for (const at of segmentOffsets(data)) {
      const id = this.pageIds[ownIds.indexOf((data[at + 2] << 8) | data[at + 3])] as number | undefined;
      if (id !== undefined) data.set([id >> 8, id & 255], at + 2);
      if (data[at + 1] !== PAGE_COMPOSITION || (id === undefined && ownIds.length)) continue;
      const flags = at + SEGMENT_HEADER_BYTES + 1;
      data[flags] = (this.nextVersion() << 4) | (startsEpoch ? (MODE_CHANGE << 2) | 3 : data[flags] & 15);
      this.showing = true;
    }
    return { ...unit, data };
  }

  private nextVersion(): number {
    return (this.version = (this.version + 1) & 15);
  }
}
