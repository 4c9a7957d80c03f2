// A frame of the source, decoded only where the logo needs it, beside the frame that the output will decode to.
import { READER_PADDING_BYTES } from '#kernel';
import type { Picture, VideoFrame, Workspace } from '#video';

/** A frame keeps its references in case more of it is needed. Past this many, it is decoded whole and lets them go. */
const MOST_DEPTH = 16;

/** libs/kernel/assembly/video/overlay/partial-frame.ts holds its maps. Counts its holders, like a frame. */
export class PartialFrame {
  readonly address: number;
  private readonly workspace: Workspace;
  private readonly output: VideoFrame;
  private readonly depth: number;
  private holders = 1;

  /**
   * Takes over an opened frame. An I frame has no references here, so that it comes out the same whatever went before.
   */
  constructor(
    readonly source: VideoFrame,
    private forward?: PartialFrame,
    private backward?: PartialFrame,
  ) {
    const { workspace } = source;
    this.workspace = workspace;
    this.output = workspace.frame();
    this.address = workspace.borrow(workspace.exports.partialFrameBytes(workspace.rows));
    this.depth = ((forward?.depth ?? 0) % MOST_DEPTH) + 1;
    if (source.type !== 'B' && forward?.depth === MOST_DEPTH) forward.complete();
    for (const reference of [forward, backward]) if (reference) reference.holders++;
    this.link();
  }

  /** An address at which the kernel can read its slices. */
  get readerScratch(): number {
    return this.workspace.scratch.reserve(this.source.codedBytes + READER_PADDING_BYTES);
  }

  get pictures(): readonly Picture[] {
    return this.source.pictures;
  }

  /** Decodes what has been asked of it and of its references. Gives the number of those macroblocks that were lost. */
  meetNeeds(): number {
    const { exports } = this.workspace;
    const pending = exports.isPending(this.address);
    if (pending) {
      for (const picture of this.pictures.toReversed()) {
        exports.traceNeeds(picture.address, this.address, this.readerScratch);
      }
    }
    let lost = 0;
    for (const reference of [this.backward, this.forward]) {
      if (reference && exports.isPending(reference.address)) lost += reference.meetNeeds();
    }
    if (pending) for (const picture of this.pictures) lost += exports.meetNeeds(picture.address, this.address);
    return lost;
  }

  release(): void {
    if (--this.holders > 0) return;
    this.releaseReferences();
    this.source.release();
    this.output.release();
    this.workspace.giveBack(this.address, this.workspace.exports.partialFrameBytes(this.workspace.rows));
  }

  private complete(): void {
    this.workspace.exports.needWholeFrame(this.address, this.workspace.columns, this.workspace.rows);
    this.meetNeeds();
    this.releaseReferences();
    this.link();
  }

  private link(): void {
    const forward = this.forward ?? this.backward;
    const backward = this.backward;
    for (const picture of this.pictures) picture.setFrames(this.source, forward?.source, backward?.source);
    this.workspace.exports.describePartialFrame(
      this.address,
      this.output.address,
      forward?.address ?? 0,
      backward?.address ?? 0,
    );
  }

  private releaseReferences(): void {
    this.forward?.release();
    this.backward?.release();
    this.forward = undefined;
    this.backward = undefined;
  }
}
