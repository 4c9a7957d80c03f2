import { Kernel, kernelModule, type VideoExports } from '#kernel';
import { frameBytes, type FrameFormat, InputError } from '#support';
import type { VideoFrame, Workspace } from '#video';
import { type FrameNotes, isSitedByField, unpackPictureData } from './frame-notes.js';
import { ACTIVE_WIDTHS, STUDIO_WIDTH } from './narrow-filters.js';
import type { CarriedFrame } from './recoverer.js';
import { resembles, type VideoSideFileReader } from './side-file.js';
import { StudioPicture } from './studio-picture.js';

/** A side file that matches none of this many frames from the start is another clip's. */
const SIDE_TRIAL_FRAMES = 50;

export function canCarryMole({ chroma, bitDepth }: Pick<FrameFormat, 'chroma' | 'bitDepth'>): boolean {
  return chroma === '422' && bitDepth === 10;
}

/**
 * Looks for a MOLE in 10-bit 4:2:2 frames of one size, at their own width or at any that they may have been widened
 * from.
 */
export class MoleFinder {
  private readonly candidates: StudioPicture[];

  constructor(
    { width, height }: Pick<FrameFormat, 'width' | 'height'>,
    private readonly name: string,
  ) {
    const kernel = new Kernel<VideoExports>(kernelModule('video'));
    this.candidates = [new StudioPicture(kernel, width, height)];
  }

  find(samples: Uint8Array): FrameNotes | undefined {
    const [{ kernel, width, height }] = this.candidates;
    const widths = width === STUDIO_WIDTH ? [width, ...ACTIVE_WIDTHS.keys()] : [width];
    for (const [n, codedWidth] of widths.entries()) {
      this.candidates[n] ??= new StudioPicture(kernel, codedWidth, height, true);
      const studio = this.candidates[n];
      studio.bytes().set(samples);
      const { pictureData } = studio.unearth();
      const notes = pictureData && unpackPictureData(pictureData, this.name);
      const sequence = notes?.pictures[0].headers.sequence;
      if (sequence?.width === codedWidth && sequence.height === height) return notes;
    }
    return undefined;
  }
}

/**
 * Takes baseband into a workspace, with its MOLE or its side file's records. The baseband is 4:2:2, or else 8-bit 4:2:0
 * of the workspace's own size.
 */
export class FrameReader {
  frameCount = 0;
  /** Frames with a MOLE of another raster, and frames that are not what the side file describes. */
  unusableMoles = 0;
  strangers = 0;
  private readonly studio: StudioPicture | undefined;
  private readonly eightBit: Uint8Array | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly format: FrameFormat,
    private readonly name: string,
    private readonly side?: VideoSideFileReader,
  ) {
    const { width, height, chroma } = workspace.raster;
    const asItIs = format.bitDepth === 8 && format.chroma === chroma && format.width === width;
    this.studio = asItIs ? undefined : new StudioPicture(workspace.kernel, width, height, format.width !== width);
    this.eightBit = format.bitDepth === 8 ? new Uint8Array(frameBytes(format)) : undefined;
  }

  /** Where the next frame's bytes go. Ask again for each frame. */
  input(): Uint8Array {
    return this.eightBit ?? (this.studio as StudioPicture).bytes();
  }

  /** Reads what was put at `input`. The caller releases the frame. */
  take(): CarriedFrame {
    const { studio, eightBit, side } = this;
    if (side && this.frameCount >= side.frameCount) {
      throw new InputError(`${side.path}: describes ${side.frameCount} frames, but ${this.name} has more`);
    }
    this.frameCount++;
    if (side) return this.takeWithSide(this.workspace.frame(), side);
    return studio && !eightBit ? this.takeWithMole(this.workspace.frame(), studio) : { frame: this.takeSamples() };
  }

  /** As `take`, but looks for no decisions. */
  takeSamples(): VideoFrame {
    this.assume(false);
    return this.fill(this.workspace.frame());
  }

  /** Throws if the side file turns out to be another clip's. */
  finish(): void {
    const { side, frameCount } = this;
    if (!side) return;
    if (frameCount < side.frameCount) {
      throw new InputError(`${side.path}: describes ${side.frameCount} frames, but ${this.name} has ${frameCount}`);
    }
    if (2 * this.strangers > frameCount) throw this.anotherClip(side);
  }

  private takeWithMole(frame: VideoFrame, studio: StudioPicture): CarriedFrame {
    const { validCells, pictureData } = studio.unearth();
    const notes = pictureData && unpackPictureData(pictureData, this.name);
    if (notes && this.fits(notes)) {
      const mole = {
        notes,
        description: studio.unpackRecords(this.workspace),
        untouched: validCells === studio.cellCount,
      };
      return { frame: this.fill(frame, notes), mole };
    }
    if (notes) this.unusableMoles++;
    if (validCells) studio.assume(false);
    return { frame: this.fill(frame) };
  }

  private takeWithSide(frame: VideoFrame, side: VideoSideFileReader): CarriedFrame {
    const record = side.next();
    const usable = record && this.fits(record.notes);
    this.assume(true);
    this.fill(frame, record?.notes);
    if (!usable) return { frame };
    if (resembles(frame, record.thumbnail)) {
      return { frame, mole: { notes: record.notes, description: record.pictures, untouched: false } };
    }
    if (++this.strangers === SIDE_TRIAL_FRAMES && this.frameCount === SIDE_TRIAL_FRAMES) throw this.anotherClip(side);
    return { frame };
  }

  private assume(untouched: boolean): void {
    if (this.eightBit) this.studio?.setEightBit(this.eightBit);
    this.studio?.assume(untouched);
  }

  private anotherClip(side: VideoSideFileReader): InputError {
    const share = `${this.strangers} of the ${this.frameCount} frames compared`;
    return new InputError(
      `${side.path}: is the side file of another clip: it describes other pictures than ${this.name} has in ${share}`,
    );
  }

  private fits(notes: FrameNotes): boolean {
    return this.workspace.fits(notes.pictures[0].headers.sequence);
  }

  private fill(frame: VideoFrame, notes?: FrameNotes): VideoFrame {
    if (!this.studio) return frame.setSamples(this.input());
    this.studio.lower(
      frame,
      notes ? isSitedByField(notes.pictures[0].headers) : this.format.fieldOrder !== 'progressive',
    );
    return frame;
  }
}
