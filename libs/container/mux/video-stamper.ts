import { fieldsShown } from '#video';
import { CHUNK_BYTES, workspace } from '../kernel.js';
import type { VideoFormat } from '../types.js';
import { appendPicture } from '../video/frames.js';
import type { Picture } from '../video/picture.js';
import { PictureScanner } from '../video/scan.js';
import { fieldTicks, readVideoFormat } from '../video/syntax.js';

/** A coded frame with its times, in ticks from the first displayed frame. Its data is valid only during the call. */
export interface StampedFrame {
  data: Uint8Array;
  pts: number;
  dts: number;
  /** Where the second field starts; 0 for a frame picture. */
  secondFieldOffset: number;
  isEntry: boolean;
  format: VideoFormat;
}

const NO_PIECES = [0, 0, 0];

/**
 * Cuts a video stream, given in pieces of any size, into frames and works out their times from picture types and
 * pulldown flags. An I or P frame is shown after the B frames that follow it, so it is held until the next I or P frame
 * comes.
 */
export class VideoStamper {
  frameCount = 0;
  private readonly scanner = new PictureScanner();
  private readonly waiting: Picture[] = [];
  private buffer = new Uint8Array(2 * CHUNK_BYTES);
  /** The places in the stream of the buffer's first byte, of the first byte not yet handed on, and of the end. */
  private bufferOffset = 0;
  private doneOffset = 0;
  private endOffset = 0;
  private sequence = -1;
  private format: VideoFormat | undefined;
  private shownFields = 0;
  /** The field period in which the last I or P frame starts to be shown, and so the next is decoded. */
  private anchorField = -2;

  constructor(private readonly onFrame: (frame: StampedFrame) => void) {}

  write(bytes: Uint8Array): void {
    const { bytes: memory, payload } = workspace();
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      const piece = bytes.length <= CHUNK_BYTES ? bytes : bytes.subarray(at, at + CHUNK_BYTES);
      this.keep(piece);
      memory.set(piece, payload);
      this.scanner.push({
        data: memory.subarray(payload, payload + piece.length),
        marks: [],
        pieces: NO_PIECES,
        endOffset: 0,
      });
      this.takePictures();
    }
  }

  finish(): void {
    this.scanner.finish();
    this.takePictures();
    if (this.waiting.length) this.release(this.waiting.splice(0), this.endOffset);
  }

  private keep(piece: Uint8Array): void {
    if (this.endOffset - this.bufferOffset + piece.length > this.buffer.length) {
      const kept = this.buffer.subarray(this.doneOffset - this.bufferOffset, this.endOffset - this.bufferOffset);
      if (2 * (kept.length + piece.length) > this.buffer.length)
        this.buffer = new Uint8Array(3 * (kept.length + piece.length));
      this.buffer.set(kept);
      this.bufferOffset = this.doneOffset;
    }
    this.buffer.set(piece, this.endOffset - this.bufferOffset);
    this.endOffset += piece.length;
  }

  private takePictures(): void {
    const { waiting } = this;
    for (const picture of this.scanner.pictures.splice(0)) {
      if (!picture.type || !appendPicture(waiting, picture) || picture.type === 'B' || waiting.length === 1) continue;
      this.release(waiting.splice(0, waiting.length - 1), picture.streamOffset);
    }
  }

  /** Hands on an I or P frame and the B frames after it. */
  private release(frames: readonly Picture[], endOffset: number): void {
    const format = this.formatOf(frames[0]);
    const ticks = fieldTicks(format);
    const decodeField = this.anchorField;
    let field = this.shownFields;
    for (let n = 1; n < frames.length; n++) this.shownFields += fieldsShown(frames[n], format.progressiveSequence);
    this.anchorField = this.shownFields;
    this.shownFields += fieldsShown(frames[0], format.progressiveSequence);
    for (let n = 0; n < frames.length; n++) {
      const frame = frames[n];
      const pts = Math.round((n === 0 ? this.anchorField : field) * ticks);
      const dts = n === 0 && !format.lowDelay ? Math.round(decodeField * ticks) : pts;
      const end = frames[n + 1]?.streamOffset ?? endOffset;
      const data = this.buffer.subarray(this.doneOffset - this.bufferOffset, end - this.bufferOffset);
      const isEntry = frame.type === 'I' && frame.hasSequenceHeader;
      if (n > 0) field += fieldsShown(frame, format.progressiveSequence);
      this.doneOffset = end;
      this.frameCount++;
      this.onFrame({ data, pts, dts, secondFieldOffset: frame.secondFieldOffset, isEntry, format });
    }
  }

  private formatOf({ sequence }: Picture): VideoFormat {
    if (sequence !== this.sequence) {
      const format = readVideoFormat(this.scanner.sequenceHeaders[sequence]);
      if (typeof format !== 'string') this.format = format;
      this.sequence = sequence;
    }
    if (!this.format) throw new Error('video given to a multiplexer must start with a sequence header');
    return this.format;
  }
}
