import type { DecodedSlice, Rival } from '#damage';
import type { PictureType } from '../headers/picture-header.js';
import type { Picture } from './picture.js';
import { Region } from './region.js';
import type { Workspace } from './workspace.js';

/** What concealment needs to know of a frame, beyond its bytes. */
export interface FrameOrigin {
  /** Where transport packets were lost, or with a length, flagged as in error. */
  losses: readonly { offsetBytes: number; lengthBytes?: number }[];
  /** From soft input: the doubtful bits, counted from the frame's first. */
  rivals: readonly Rival[];
  /** The anchors before and after it, while it is being decoded. An I frame has a forward one too. */
  forward?: VideoFrame;
  backward?: VideoFrame;
  /** Set by decoding: how each slice went, in the pictures that had a fault or a doubtful bit. */
  slices?: DecodedSlice[];
}

/**
 * Samples in a kernel's memory, and the decisions that coded them where those are known. Pooled, by reference count.
 */
export class VideoFrame {
  /** The address of its planes, which `workspace.planes` describes. */
  readonly address: number;
  /** One frame picture or two fields; none for bare samples. */
  readonly pictures: Picture[] = [];
  /** The length of the coded frame that it came from, which `coded` holds. */
  codedBytes = 0;
  readonly coded: Region;
  /** The macroblocks that could not be decoded, and are concealed. */
  concealed = 0;
  /** What was wrong with its syntax. */
  faults: string[] = [];
  /** Stands for this use of the frame, and outlives it. */
  identity = Symbol();
  /** The identities of the frames that its pictures predict from, where those are known. */
  links: { forward?: symbol; backward?: symbol } | undefined;
  /** For a decoded frame: what is known of damage to its bytes, and the frames that it can be concealed from. */
  origin: FrameOrigin = { losses: [], rivals: [] };
  private holders = 0;

  constructor(
    readonly workspace: Workspace,
    private readonly recycle: (frame: VideoFrame) => void,
  ) {
    // Prediction reads a little past a plane's last line.
    this.address = workspace.kernel.allocate(workspace.frameBytes + 2 * workspace.planes[0].stride);
    this.coded = new Region(workspace.kernel);
  }

  /** That of its first picture. */
  get type(): PictureType | undefined {
    return this.pictures[0]?.header.type;
  }

  /** For the pool. */
  renew(): this {
    this.codedBytes = this.concealed = 0;
    this.faults = [];
    this.identity = Symbol();
    this.links = undefined;
    this.origin = { losses: [], rivals: [] };
    return this.retain();
  }

  retain(): this {
    this.holders++;
    return this;
  }

  release(): void {
    if (this.holders <= 0) throw new Error('a frame was released twice');
    if (--this.holders > 0) return;
    for (const picture of this.pictures.splice(0)) picture.release();
    this.recycle(this);
  }

  /** A view of all three planes with their padding. Like every view, it lasts until the kernel next allocates. */
  bytes(): Uint8Array {
    return this.workspace.kernel.bytes(this.address, this.workspace.frameBytes);
  }

  /** A view of the coded frame that it came from. */
  codedData(): Uint8Array {
    return this.workspace.kernel.bytes(this.coded.address, this.codedBytes);
  }

  /** A view of the samples without padding, as in Y4M. It may share `workspace.output`. */
  samples(): Uint8Array {
    const { planes, exports, kernel, output, frameBytes } = this.workspace;
    if (planes[0].width === planes[0].stride && planes[0].height === planes[0].lines) return this.bytes();
    const start = output.reserve(frameBytes);
    let at = start;
    for (const { offset, stride, width, height } of planes) {
      exports.copyPlane(at, width, this.address + offset, stride, width, height);
      at += width * height;
    }
    return kernel.bytes(start, at - start);
  }

  /** Takes 8-bit samples laid out as in Y4M, and fills the padding from the edges. */
  setSamples(samples: Uint8Array): this {
    const { planes, exports, scratch, frameBytes } = this.workspace;
    if (samples.length === frameBytes) {
      this.bytes().set(samples);
      return this;
    }
    let at = scratch.hold(samples);
    for (const { offset, stride, lines, width, height } of planes) {
      exports.copyPlane(this.address + offset, stride, at, width, width, height);
      exports.padPlane(this.address + offset, stride, width, height, lines);
      at += width * height;
    }
    return this;
  }

  /** A new frame with the same samples and no pictures. */
  copy(): VideoFrame {
    const copy = this.workspace.frame();
    copy.bytes().set(this.bytes());
    return copy;
  }
}
