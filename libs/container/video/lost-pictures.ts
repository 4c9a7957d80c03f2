// Keeps the timeline whole where transport loss took a picture's header, or whole pictures.
import {
  EXTENSION_START,
  fieldsShown,
  PICTURE_CODING_EXTENSION,
  PICTURE_TYPES,
  type PictureType,
  START_CODE_BYTES,
} from '#video';
import { clockDifference } from '../payload/pes.js';
import type { VideoFormat } from '../model/media.js';
import { Picture } from './picture.js';
import { fieldTicks, FRAME_PICTURE } from './syntax.js';

/** A longer gap is taken for a break in the recording, and closed up like any other jump. */
const MAX_LOST_FRAMES = 300;
/** How far to look for a timestamp, or for a picture to copy coding parameters from. */
const SEARCH_FRAMES = 40;
const TEMPORAL_REFERENCES = 1024;
// In Picture.codingFlags.
const REPEAT_FIRST_FIELD = 1 << 2;
const STRUCTURE_SHIFT = 9;
/** forward_f_code and backward_f_code as H.262 fixes them in the picture header. */
const DEFAULT_MOTION_BITS = { I: 0, P: 0b0111_0000_000, B: 0b0111_0111_000 };
const DEFAULT_F_CODES = { I: 0xffff, P: 0x11ff, B: 0x1111 };

/** A place between two frames where something was lost. */
interface Gap {
  before: Picture;
  after: Picture;
  /** Slices between the two that have no picture header. */
  orphans: Picture[];
}

function headerBytes(frame: Picture, type: PictureType, mpeg: 1 | 2): Uint8Array {
  const bytes = Buffer.alloc(18);
  const pictureBytes = type === 'I' ? 8 : 9;
  bytes.writeUInt32BE(0x100, 0);
  const fixedFields = (((frame.temporalReference << 3) | (PICTURE_TYPES.indexOf(type) + 1)) << 16) | frame.vbvDelay;
  bytes.writeUIntBE(fixedFields * 2 ** 11 + frame.motionBits, 4, 5);
  if (mpeg === 1) return bytes.subarray(0, pictureBytes);
  bytes.writeUInt32BE(0x100 | EXTENSION_START, pictureBytes);
  const extension = ((PICTURE_CODING_EXTENSION << 16) | frame.fCodes) * 2 ** 13 + frame.codingFlags;
  bytes.writeUIntBE(extension * 2 ** 7, pictureBytes + 4, 5);
  return bytes.subarray(0, pictureBytes + 9);
}

/** Gives `frame` a header like that of the nearest frame of its type. */
function addStandInHeader(
  frame: Picture,
  type: PictureType,
  temporalReference: number,
  near: readonly Picture[],
  mpeg: 1 | 2,
): void {
  const model = near.find((other) => other.type === type);
  const flags = (model ?? near[0]).codingFlags;
  frame.type = type;
  frame.temporalReference = temporalReference & (TEMPORAL_REFERENCES - 1);
  frame.motionBits = model?.motionBits ?? DEFAULT_MOTION_BITS[type];
  frame.fCodes = model?.fCodes ?? DEFAULT_F_CODES[type];
  frame.codingFlags = (flags & ~REPEAT_FIRST_FIELD) | (FRAME_PICTURE << STRUCTURE_SHIFT);
  frame.topFieldFirst = near[0].topFieldFirst;
  frame.progressiveFrame = (model ?? near[0]).progressiveFrame;
  frame.standInHeader = headerBytes(frame, type, mpeg);
  frame.headerBytes = START_CODE_BYTES;
  frame.losses = [{ kind: 'lost', offsetBytes: 0, lengthBytes: 0 }, ...(frame.losses ?? [])];
}

class Restorer {
  readonly frames: Picture[] = [];
  private readonly frameTicks: number;

  constructor(
    private readonly source: readonly Picture[],
    private readonly format: VideoFormat,
  ) {
    this.frameTicks = 2 * fieldTicks(format);
  }

  restore(): void {
    for (let n = 0; n < this.source.length;) {
      const before = this.source[n++];
      this.frames.push(before);
      const orphans: Picture[] = [];
      while (n < this.source.length && !this.source[n].type) orphans.push(this.source[n++]);
      if (before.losses || orphans.length) this.mend({ before, orphans, after: this.source[n] }, n);
    }
  }

  private mend(gap: Gap, next: number): void {
    const following = this.source.slice(next, next + SEARCH_FRAMES).filter((frame) => frame.type);
    const missing = gap.after ? this.missingFrames(following) : 0;
    // Slices can be rescued if they are all that is left of a frame picture. They belong to the last frame that is
    // missing.
    const last = gap.orphans.at(-1);
    const rescued =
      missing > 0 && last && !gap.before.secondFieldOffset && !last.hasSequenceHeader && last.timeCode < 0
        ? last
        : undefined;
    for (const orphan of gap.orphans) {
      if (orphan === rescued || orphan.hasSequenceHeader || orphan.timeCode >= 0) break;
      gap.before.absorb(orphan);
    }
    for (let left = missing; left > 0; left--) {
      const at = rescued ?? gap.after;
      const frame = left === 1 && rescued ? rescued : new Picture(at.streamOffset, at);
      frame.sequence = gap.before.sequence;
      this.fill(frame, left, following);
    }
  }

  /** How many frames the decoding times on either side say are missing here. */
  private missingFrames(following: readonly Picture[]): number {
    const recent = this.frames.slice(-SEARCH_FRAMES);
    const from = recent.findLastIndex((frame) => frame.dts !== undefined);
    const to = following.findIndex((frame) => frame.dts !== undefined);
    if (from < 0 || to < 0) return 0;
    const present = [...recent.slice(from), ...following.slice(0, to)];
    const meanFields =
      recent.reduce((sum, frame) => sum + fieldsShown(frame, this.format.progressiveSequence), 0) / recent.length;
    const elapsed = clockDifference((following[to].dts ?? 0) - (recent[from].dts ?? 0));
    const missing = Math.round(elapsed / ((meanFields * this.frameTicks) / 2)) - present.length;
    return missing > 0 && missing <= MAX_LOST_FRAMES ? missing : 0;
  }

  /** How many B frames follow an anchor: it is shown when the next anchor is decoded, so its own stamps tell. */
  private bFramesAfter(anchor: Picture, anchorBefore: Picture | undefined): number {
    const { pts, dts } = anchor;
    if (pts !== undefined && dts !== undefined) return Math.round(clockDifference(pts - dts) / this.frameTicks) - 1;
    const startsGop = !anchorBefore || anchor.temporalReference <= anchorBefore.temporalReference;
    return anchor.temporalReference - (startsGop ? 0 : anchorBefore.temporalReference + 1);
  }

  /** Works out the type and temporal_reference of a missing frame, the first of `left`, and adds it. */
  private fill(frame: Picture, left: number, following: readonly Picture[]): void {
    const recent = this.frames.slice(-SEARCH_FRAMES).reverse();
    const [anchor = recent[0], anchorBefore] = recent.filter((other) => other.type !== 'B');
    const shown = recent.indexOf(anchor);
    const bFrames = Math.max(0, this.bFramesAfter(anchor, anchorBefore));
    const nextAnchor = following.findIndex((other) => other.type !== 'B');
    const followers = nextAnchor < 0 ? following.length : nextAnchor;
    let type: PictureType = 'P';
    let reference = anchor.temporalReference + 1 + Math.min(bFrames, left - 1);
    if (shown < bFrames) {
      type = 'B';
      reference = anchor.temporalReference - bFrames + shown;
    } else if (left === 1 || left - 1 + followers <= bFrames) {
      // A count that starts again with no GOP header shows that an I picture went, and the header with it.
      const startsGop = following[0].timeCode < 0 && following[0].temporalReference <= anchor.temporalReference;
      if (startsGop && frame.sizeBytes > 0) type = 'I';
      reference = (startsGop ? 0 : anchor.temporalReference + 1) + left - 1 + followers;
    }
    addStandInHeader(frame, type, reference, [...recent, ...following], this.format.mpeg);
    this.frames.push(frame);
  }
}

/**
 * Puts a stand-in where the timestamps show that a frame was lost, with whatever slices of it arrived. Other slices
 * with no header stay with the frame before, and headers with no picture are left out.
 */
export function restoreLostPictures(frames: readonly Picture[], format: VideoFormat): Picture[] {
  const restorer = new Restorer(frames, format);
  restorer.restore();
  return restorer.frames;
}
