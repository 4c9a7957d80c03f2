// Opens a run of coded frames as partial frames, and says what each picture may predict from.
import type { CodedFrame } from '#container';
import { Direction, type Picture, type SequenceHeader, UNUSED_F_CODE, VideoDecoder, type Workspace } from '#video';
import { PartialFrame } from './partial-frame.js';

export class PartialDecoder {
  private readonly decoder: VideoDecoder;
  private older: PartialFrame | undefined;
  private newer: PartialFrame | undefined;
  private between: PartialFrame | undefined;

  constructor(sequence: SequenceHeader, workspace: Workspace) {
    this.decoder = new VideoDecoder(sequence, workspace);
  }

  /** The partial frame lasts at least until the next is opened. */
  open(coded: CodedFrame): PartialFrame {
    this.between?.release();
    this.between = undefined;
    const frame = this.decoder.open(coded);
    if (frame.type === 'B') return (this.between = new PartialFrame(frame, this.older, this.newer));
    this.older?.release();
    this.older = this.newer;
    return (this.newer = new PartialFrame(frame, frame.type === 'P' ? this.older : undefined));
  }

  /** Where a new prediction in a picture of the latest frame may come from, as `Direction` flags. */
  directions({ header }: Picture): number {
    if (header.type === 'I') return 0;
    if (!this.between && this.newer?.source.type === 'I') return Direction.forward | Direction.ownFrameOnly;
    const group = this.between && this.newer?.pictures[0].headers.group;
    const forward = this.older && !group?.closedGop && !group?.brokenLink && header.fCodes[0] !== UNUSED_F_CODE;
    const backward = this.between && header.fCodes[2] !== UNUSED_F_CODE;
    return (forward ? Direction.forward : 0) | (backward ? Direction.backward : 0);
  }

  close(): void {
    for (const partial of [this.between, this.older, this.newer]) partial?.release();
    this.decoder.close();
  }
}
