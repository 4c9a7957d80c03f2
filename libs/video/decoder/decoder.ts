import { concealPicture } from '../damage/conceal.js';
import { hasHitSequenceHeader, rescueHeaders } from '../damage/rescue-headers.js';
import { HeaderReader, type PictureHeaders } from '../headers/header-reader.js';
import type { SequenceHeader } from '../headers/sequence.js';
import { VideoSyntaxError } from '../headers/start-codes.js';
import type { FrameOrigin, VideoFrame } from '../workspace/frame.js';
import { Workspace } from '../workspace/workspace.js';

/** A frame picture or a pair of fields, with the headers before it and the stuffing after it. */
export interface CodedInput {
  data: Uint8Array;
  losses?: FrameOrigin['losses'];
  rivals?: FrameOrigin['rivals'];
}

/** Decodes MPEG-1 and MPEG-2 video, one coded frame at a time. Damage never throws: it is concealed and listed. */
export class VideoDecoder {
  /** The last two I or P frames. A B frame predicts from both, and the next P frame from `newer`. */
  older: VideoFrame | undefined;
  newer: VideoFrame | undefined;
  private readonly reader: HeaderReader;
  private lastHeaders: PictureHeaders | undefined;

  /** `sequence` is the one in force at the first frame. */
  constructor(
    private readonly sequence: SequenceHeader,
    readonly workspace = new Workspace(sequence),
  ) {
    this.reader = new HeaderReader(sequence);
  }

  /** Decodes the next frame in coded order. The caller releases it. */
  decode(coded: CodedInput): VideoFrame {
    return completeFrame(this.open(coded));
  }

  /**
   * Reads a frame's headers, finds its slices and links its references, but decodes nothing: `completeFrame` does all
   * of it, and each picture's `parse` and `reconstruct` do some rows. To finish it after the next I or P frame is
   * opened, retain its references.
   */
  open({ data, losses = [], rivals = [] }: CodedInput): VideoFrame {
    const frame = this.workspace.frame();
    frame.coded.hold(data);
    frame.codedBytes = data.length;
    const lossOffsets = losses.map((loss) => loss.offsetBytes);
    const first =
      (hasHitSequenceHeader(data, lossOffsets) ? undefined : this.readHeaders(frame, data, 0)) ??
      rescueHeaders(data, this.reader.sequence ?? this.sequence, this.lastHeaders?.picture);
    frame.pictures.push(this.workspace.picture().describe(first));
    frame.pictures[0].locate(frame, 0, lossOffsets);
    if (first.picture.structure !== 'frame') {
      const { endOffset } = frame.pictures[0];
      frame.pictures.push(this.workspace.picture().describe(this.secondFieldHeaders(frame, data, endOffset), true));
      frame.pictures[1].locate(frame, endOffset, lossOffsets);
    }
    this.link(frame);
    frame.origin = { losses, rivals, forward: this.older, backward: frame.type === 'B' ? this.newer : undefined };
    return frame;
  }

  /** Releases the references, so that the workspace can serve another decoder. */
  close(): void {
    this.older?.release();
    this.newer?.release();
    this.older = this.newer = undefined;
  }

  private link(frame: VideoFrame): void {
    if (frame.type !== 'B') {
      this.older?.release();
      this.older = this.newer;
      this.newer = frame.retain();
    }
    const backward = frame.type === 'B' ? this.newer : undefined;
    frame.links = { forward: this.older?.identity, backward: backward?.identity };
    for (const picture of frame.pictures) picture.setFrames(frame, this.older, backward);
  }

  private readHeaders(frame: VideoFrame, data: Uint8Array, from: number): PictureHeaders | undefined {
    const before = this.reader.sequence;
    try {
      const headers = this.reader.read(data, from);
      if (this.workspace.fits(headers.sequence) && headers.sequence.mpeg1 === this.sequence.mpeg1) {
        this.lastHeaders = headers;
        return headers;
      }
      this.reader.sequence = before;
      frame.faults.push('a sequence header changes the picture format');
    } catch (error) {
      if (!(error instanceof VideoSyntaxError)) throw error;
      frame.faults.push(error.message);
    }
    return undefined;
  }

  private secondFieldHeaders(frame: VideoFrame, data: Uint8Array, from: number): PictureHeaders {
    const first = frame.pictures[0].headers;
    const structure = first.picture.structure === 'top' ? 'bottom' : 'top';
    const second = this.readHeaders(frame, data, from);
    if (second?.picture.structure === structure && (second.picture.type === 'B') === (first.picture.type === 'B')) {
      return second;
    }
    frame.faults.push('a field picture has no partner');
    const picture = { ...first.picture, structure } as const;
    return { ...first, hasSequenceHeader: false, group: undefined, picture, units: [], slicesOffset: data.length };
  }
}

/** Decodes all of an opened frame. */
export function completeFrame(frame: VideoFrame): VideoFrame {
  for (const picture of frame.pictures) {
    const faultySlices = picture.parse();
    const missing = picture.reconstruct();
    if (faultySlices || missing || picture.losses.length || frame.origin.rivals.length) concealPicture(frame, picture);
    if (faultySlices) frame.faults.push(`${faultySlices} damaged ${faultySlices === 1 ? 'slice' : 'slices'}`);
  }
  return frame;
}
