import { READER_PADDING_BYTES, type VideoExports } from '#kernel';
import { joinBytes, type Picture, Region, type VideoFrame, type Workspace } from '#video';
import { type FrameNotes, identityOf } from './frame-notes.js';
import { noLevels, takeTallies } from './level-counts.js';
import type { SidePicture } from './side-file.js';
import { patched, writeKnownSlices } from './slices.js';
import type { MacroblockRecords } from './studio-picture.js';

/** Bounds the frames that wait for the I or P frame after them. Encoders use 16 at most. */
const MOST_B_FRAMES = 24;
/** A frame shown more often than this is frozen, and is better coded as the still picture that it is. */
const MOST_REPEATS = 2;
/**
 * After a light codec, a macroblock whose error is this many times the picture's median has been changed on purpose.
 */
const CHANGE_RATIO = 48;
/** So has one with more squared error than this in each sample. */
const MOST_NOISE = 100;
/** Limiting moves each of a macroblock's samples by one at most. */
const MOST_LIMITING_ERROR = 512;

const limitingError = ({ limited }: FrameNotes): number => (limited ? MOST_LIMITING_ERROR : 0);

/** A frame's samples, and what the MOLE or the side file says of them. */
export interface CarriedFrame {
  frame: VideoFrame;
  mole?: {
    notes: FrameNotes;
    description: MacroblockRecords | SidePicture[];
    /** Whether the samples are known to be as they were decoded. */
    untouched: boolean;
  };
}

export interface RecoveredFrame {
  /** With its old decisions in its pictures, if it has notes. */
  frame: VideoFrame;
  notes?: FrameNotes;
  /** Its original bytes, if those came back and the frames that it predicts from did too. */
  coded?: Uint8Array;
  /** It is the frame before, shown again. */
  repeated?: boolean;
}

/** Gives frames their first coder's decisions and levels. Frames come and go in display order. */
export class Recoverer {
  readonly levels = noLevels();
  private readonly exports: VideoExports;
  private readonly spare: VideoFrame;
  private readonly errors: number;
  private readonly description: Region;
  private readonly spans: Region;
  /** The last two I or P frames that had notes. */
  private readonly anchors: RecoveredFrame[] = [];
  private readonly waiting: (CarriedFrame & { repeated: boolean })[] = [];
  private lastIdentity: number | undefined;
  private repeats = 0;

  constructor(private readonly workspace: Workspace) {
    const { kernel, columns, rows, raster } = workspace;
    this.exports = kernel.exports;
    this.spare = workspace.frame();
    this.errors = kernel.allocate(4 * columns * rows);
    this.description = new Region(kernel);
    this.spans = new Region(kernel);
    this.exports.selectVisible(raster.width, raster.height);
  }

  /**
   * Takes over a frame. Gives nothing for a B frame, and otherwise the B frames before it and itself, for the caller to
   * release.
   */
  push({ frame, mole }: CarriedFrame): RecoveredFrame[] {
    this.repeats = mole && mole.notes.identity === this.lastIdentity ? this.repeats + 1 : 0;
    this.lastIdentity = mole?.notes.identity;
    if (!mole || this.repeats > MOST_REPEATS) return [...this.flush(), { frame }];
    const carried = { frame, mole, repeated: this.repeats > 0 };
    if (mole.notes.pictures[0].headers.picture.type === 'B') {
      return this.waiting.push(carried) > MOST_B_FRAMES ? this.flush() : [];
    }
    const anchor = this.recover(carried);
    const twin = this.anchorOf(mole.notes.identity);
    if (twin) frame.identity = twin.frame.identity;
    frame.retain();
    const dropped = twin ? this.anchors.indexOf(twin) : this.anchors.length - 2;
    if (dropped >= 0) this.anchors.splice(dropped, 1)[0].frame.release();
    this.anchors.push(anchor);
    return [...this.flush(), anchor];
  }

  /** Gives the B frames that are waiting. */
  flush(): RecoveredFrame[] {
    return this.waiting.splice(0).map((carried) => this.recover(carried));
  }

  private anchorOf(identity: number): RecoveredFrame | undefined {
    return this.anchors.find(({ notes }) => notes?.identity === identity);
  }

  private recover({ frame, mole, repeated }: CarriedFrame & { repeated: boolean }): RecoveredFrame {
    if (!mole) return { frame };
    const { notes, description } = mole;
    const forward = this.anchorOf(notes.forward);
    const backward = this.anchorOf(notes.backward);
    frame.links = { forward: forward?.frame.identity, backward: backward?.frame.identity };
    let exact =
      notes.clonable &&
      (!notes.usesForward || Boolean(forward?.coded)) &&
      (!notes.usesBackward || Boolean(backward?.coded));
    const parts: Uint8Array[] = [];
    let offset = 0;
    notes.pictures.forEach(({ head, headers, patch }, n) => {
      const units = headers.units.map((unit) => ({ ...unit, offset: unit.offset + offset }));
      const picture = this.workspace
        .picture()
        .describe({ ...headers, units, slicesOffset: offset + head.length }, n === 1);
      frame.pictures.push(picture.setFrames(frame, forward?.frame, backward?.frame));
      picture.startOffset = offset;
      picture.endOffset = offset;
      picture.losses = [];
      const unclonable = Array.isArray(description)
        ? this.recoverFromSide(picture, description[n], notes)
        : this.recoverInBand(picture, description, notes, !(exact && mole.untouched));
      exact &&= unclonable === 0;
      const stuffingLimitBytes = notes.codedBytes + (Array.isArray(description) ? description[n].slices.length : 0) + 1;
      const slices = patched(writeKnownSlices(picture, stuffingLimitBytes), patch);
      parts.push(head, slices);
      offset += head.length + slices.length;
      picture.endOffset = offset;
    });
    takeTallies(this.workspace.kernel, this.levels);
    const coded = exact ? joinBytes([...parts, notes.trailer]) : undefined;
    if (coded && identityOf(coded, notes.forward, notes.backward) === notes.identity) {
      return { frame, notes, coded, repeated };
    }
    for (const picture of frame.pictures) this.exports.distrustWildVectors(picture.address);
    return { frame, notes, repeated };
  }

  /**
   * With `check`, each macroblock is decoded again to see whether its levels are right. Gives the number that are not.
   */
  private recoverInBand(
    picture: Picture,
    { records, spans }: MacroblockRecords,
    notes: FrameNotes,
    check: boolean,
  ): number {
    this.derive(picture, records, this.spans.hold(spans), notes, check || notes.limited);
    return this.exports.acceptRestored(picture.address, this.spare.address, this.errors, limitingError(notes));
  }

  /** Where a light codec has been in the path, the levels that come nearest restore the first generation's picture. */
  private recoverFromSide(picture: Picture, { slices, corrections }: SidePicture, notes: FrameNotes): number {
    const { exports, kernel, scratch, raster } = this.workspace;
    exports.describeLosses(picture.address, 0, 0);
    exports.findSlices(picture.address, this.description.hold(slices), 0, slices.length);
    exports.omitLevels(picture.address, true);
    exports.parseSlices(picture.address, 0, picture.rows, scratch.reserve(slices.length + READER_PADDING_BYTES));
    exports.omitLevels(picture.address, false);
    this.derive(picture, corrections, 0, notes, true);
    const median = kernel.int32s(this.errors, picture.macroblockCount).toSorted()[picture.macroblockCount >> 1];
    const noise = Math.min(CHANGE_RATIO * Math.max(median, 0), MOST_NOISE * (raster.chroma === '420' ? 384 : 512));
    const limit = Math.max(noise, limitingError(notes));
    return exports.acceptRestored(picture.address, this.spare.address, this.errors, limit);
  }

  private derive(
    picture: Picture,
    description: Uint8Array,
    spans: number,
    { codedBytes }: FrameNotes,
    restore: boolean,
  ): void {
    const scratch = this.workspace.scratch.reserve(description.length + READER_PADDING_BYTES);
    this.exports.recoverMacroblocks(
      picture.address,
      this.description.hold(description),
      description.length,
      spans,
      codedBytes,
      restore,
      this.spare.address,
      this.errors,
      scratch,
    );
  }
}
