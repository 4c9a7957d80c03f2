// Opens a run of coded frames as sheets, and says what each picture may predict from.
import type { CodedFrame } from '#container';
import { Direction, type Picture, type SequenceHeader, UNUSED_F_CODE, VideoDecoder, type Workspace } from '#video';
import { Sheet } from './sheet.js';

export class SheetReader {
  private readonly decoder: VideoDecoder;
  private older: Sheet | undefined;
  private newer: Sheet | undefined;
  private between: Sheet | undefined;

  constructor(sequence: SequenceHeader, workspace: Workspace) {
    this.decoder = new VideoDecoder(sequence, workspace);
  }

  /** The sheet lasts at least until the next is opened. */
  open(coded: CodedFrame): Sheet {
    this.between?.release();
    this.between = undefined;
    const frame = this.decoder.open(coded);
    if (frame.type === 'B') return (this.between = new Sheet(frame, this.older, this.newer));
    this.older?.release();
    this.older = this.newer;
    return (this.newer = new Sheet(frame, frame.type === 'P' ? this.older : undefined));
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
    for (const sheet of [this.between, this.older, this.newer]) sheet?.release();
    this.decoder.close();
  }
}
