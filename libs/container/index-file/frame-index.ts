// Frames by number and by timecode, whether they come from an opened file or from its index file.
import { InputError, type Rational } from '#support';
import {
  type ContainerKind,
  type FrameEntry,
  frameNumberOf,
  type TimecodeTrack,
  type VideoMedia,
  type VideoTrack,
} from '../model/media.js';
import { TimecodeMap } from '../video/timecode-track.js';

/** What an index says of its file as a whole. */
export interface IndexSummary {
  container: ContainerKind;
  /** Of the file that was indexed, to tell whether the index is still its own. */
  sourceBytes: number;
  programme?: number;
  frameRate: Rational;
  /** Frame periods: pulldown counts as it is displayed, and a field pair is one. */
  frames: number;
  timecode: TimecodeTrack;
}

/** The coded frame that is on show at the start of a frame period. */
export interface IndexRecord {
  type: 'I' | 'P' | 'B';
  /** Where its first byte lies in the file, headers included, and where the packet that holds that byte starts. */
  offset: number;
  packetOffset: number;
  /** Without the container's bytes. */
  sizeBytes: number;
  /** In 90 kHz ticks on the file's clock, with wraps undone and jumps closed up. */
  pts: number;
  dts: number;
  /** The decoder buffer's fullness just before the frame leaves it. */
  bufferBits: number;
  /** Its place in coded order. */
  coded: number;
  /** The number of the I frame from which decoding gives this one exactly. */
  decodeFrom: number;
  /** How many field periods it is shown for. */
  fields: number;
  /** Whether packets of it were lost or flagged. */
  damaged: boolean;
}

export interface IndexedFrame extends IndexRecord {
  /** Counted from 0, in display order. */
  frame: number;
  timecode: string;
}

export class FrameIndex {
  private readonly labels: TimecodeMap;

  /** `name` is what messages call the file. */
  constructor(
    private readonly name: string,
    readonly summary: IndexSummary,
    readonly recordAt: (frame: number) => IndexRecord,
  ) {
    this.labels = new TimecodeMap(name, summary.timecode, summary.frameRate);
  }

  /** Takes a frame's number or its timecode. Throws an InputError if no frame has it, or several have. */
  find(place: number | string): IndexedFrame {
    const frame = typeof place === 'string' ? this.labels.find(place) : place;
    const { frames } = this.summary;
    if (!(Number.isInteger(frame) && frame >= 0 && frame < frames)) {
      throw new InputError(`${this.name}: has no frame ${frame}; its frames run from 0 to ${frames - 1}`);
    }
    return { frame, timecode: this.labels.labelAt(frame), ...this.recordAt(frame) };
  }
}

function recordOf(video: VideoTrack, entry: FrameEntry): IndexRecord {
  const { type, offset, packetOffset, sizeBytes, pts, dts, bufferBits, coded, fields } = entry;
  const decodeFrom = frameNumberOf(video.frames[entry.decodeFrom]);
  const damaged = entry.losses !== undefined;
  return { type, offset, packetOffset, sizeBytes, pts, dts, bufferBits, coded, decodeFrom, fields, damaged };
}

export function indexOfMedia({ name, kind, sizeBytes, programme, video }: VideoMedia): FrameIndex {
  const summary = {
    container: kind,
    sourceBytes: sizeBytes,
    programme: programme?.number,
    frameRate: video.format.frameRate,
    frames: video.length,
    timecode: video.timecode,
  };
  return new FrameIndex(name, summary, (frame) => recordOf(video, video.frameAt(frame)));
}
