import { Kernel, kernelModule, MID_GREY, type VideoExports } from '#kernel';
import type { SequenceHeader } from '../headers/sequence.js';
import { VideoFrame } from './frame.js';
import { Picture } from './picture.js';
import { Region } from './region.js';

export type Raster = Pick<SequenceHeader, 'width' | 'height' | 'chroma' | 'progressiveSequence'>;

/** One of a frame's planes: where it lies, and how much of it is picture rather than padding. */
export interface Plane {
  offset: number;
  stride: number;
  lines: number;
  width: number;
  height: number;
}

/** H.262 6.3.3: each field of an interlaced frame is a whole number of macroblocks high. */
export function macroblockRows({
  height,
  progressiveSequence,
}: Pick<Raster, 'height' | 'progressiveSequence'>): number {
  return progressiveSequence ? Math.ceil(height / 16) : 2 * Math.ceil(height / 32);
}

/**
 * The frames and pictures of one raster, in a video kernel. Whatever meets in a kernel call, such as a decoder's frames
 * and a recoder's, must share a kernel. Workspaces of different rasters can.
 */
export class Workspace {
  readonly exports: VideoExports;
  readonly columns: number;
  readonly rows: number;
  readonly planes: readonly [Plane, Plane, Plane];
  readonly frameBytes: number;
  /** For use within one call. */
  readonly scratch: Region;
  /** Holds what a call gives back, until the next such call. */
  readonly output: Region;
  /** For the recoder's trial predictions. */
  readonly trials: Region;
  /** For a damaged picture: its macroblocks as concealment sees them, and how the last slice that was tried went. */
  readonly damage: { cells: Region; outcome: Region };
  private readonly spareFrames: VideoFrame[] = [];
  private readonly sparePictures: Picture[] = [];
  private readonly spareBlocks = new Map<number, number[]>();
  private greyFrame: VideoFrame | undefined;

  constructor(
    readonly raster: Raster,
    readonly kernel = new Kernel<VideoExports>(kernelModule('video')),
  ) {
    this.exports = kernel.exports;
    this.columns = Math.ceil(raster.width / 16);
    this.rows = macroblockRows(raster);
    const halved = raster.chroma === '420' ? 1 : 0;
    const luma = {
      offset: 0,
      stride: this.columns * 16,
      lines: this.rows * 16,
      width: raster.width,
      height: raster.height,
    };
    const cb = {
      offset: luma.stride * luma.lines,
      stride: luma.stride / 2,
      lines: luma.lines >> halved,
      width: (raster.width + 1) >> 1,
      height: (raster.height + halved) >> halved,
    };
    this.planes = [luma, cb, { ...cb, offset: cb.offset + cb.stride * cb.lines }];
    this.frameBytes = cb.offset + 2 * cb.stride * cb.lines;
    this.scratch = new Region(kernel);
    this.output = new Region(kernel);
    this.trials = new Region(kernel);
    this.damage = { cells: new Region(kernel), outcome: new Region(kernel) };
  }

  /** Stands in for a reference that is missing. */
  get grey(): VideoFrame {
    if (!this.greyFrame) {
      this.greyFrame = this.frame();
      this.greyFrame.bytes().fill(MID_GREY);
    }
    return this.greyFrame;
  }

  /** Whether frames of another raster have this one's layout. */
  fits(other: Raster): boolean {
    const { width, height, chroma } = this.raster;
    return (
      other.width === width && other.height === height && other.chroma === chroma && macroblockRows(other) === this.rows
    );
  }

  /** A frame of undefined samples and no pictures. Release it when done. */
  frame(): VideoFrame {
    return (this.spareFrames.pop() ?? new VideoFrame(this, (frame) => this.spareFrames.push(frame))).renew();
  }

  /** The address of zeroed bytes that `giveBack` returns to a pool. */
  borrow(sizeBytes: number): number {
    const address = this.spareBlocks.get(sizeBytes)?.pop() ?? this.kernel.allocate(sizeBytes);
    this.kernel.bytes(address, sizeBytes).fill(0);
    return address;
  }

  giveBack(address: number, sizeBytes: number): void {
    this.spareBlocks.set(sizeBytes, [...(this.spareBlocks.get(sizeBytes) ?? []), address]);
  }

  /** A picture to describe. A frame releases the pictures in its list; release any other yourself. */
  picture(): Picture {
    return this.sparePictures.pop() ?? new Picture(this, (picture) => this.sparePictures.push(picture));
  }
}
