import { fieldsShown, headerUnits } from '#video';
import type { VideoFormat } from '../model/media.js';
import { CHUNK_BYTES, workspace } from '../payload/kernel.js';
import { pairFields } from '../video/frames.js';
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

interface HeldFrame {
  picture: Picture;
  /** Where it starts among the held bytes. */
  offset: number;
}

/**
 * Works out frames' times from their picture types and pulldown flags. An I or P frame is shown after the B frames that
 * follow it, so it is held until the next I or P frame comes.
 */
export class VideoStamper {
  private readonly scanner = new PictureScanner();
  private readonly held: HeldFrame[] = [];
  private buffer = new Uint8Array(2 * CHUNK_BYTES);
  private heldBytes = 0;
  private sequence = -1;
  private format: VideoFormat | undefined;
  private shownFields = 0;
  /** The field period in which the last I or P frame starts to be shown, and so the next is decoded. */
  private anchorField = -2;

  constructor(private readonly onFrame: (frame: StampedFrame) => void) {}

  writeFrame(frame: Uint8Array): void {
    const picture = this.pictureOf(frame);
    if (picture && picture.type !== 'B') this.finish();
    if (picture) this.held.push({ picture, offset: this.held.length ? this.heldBytes : 0 });
    this.keep(frame);
  }

  /** Hands on the I or P frame that is held, and the B frames after it. */
  finish(): void {
    const frames = this.held.splice(0);
    if (frames.length === 0) return;
    const format = this.formatOf(frames[0].picture);
    const ticks = fieldTicks(format);
    const lengths = frames.map(({ picture }) => fieldsShown(picture, format.progressiveSequence));
    const decodeField = this.anchorField;
    let field = this.shownFields;
    this.shownFields = lengths.reduce((sum, fields) => sum + fields, field);
    this.anchorField = this.shownFields - lengths[0];
    for (const [n, { picture, offset }] of frames.entries()) {
      const pts = Math.round((n === 0 ? this.anchorField : field) * ticks);
      const dts = n === 0 && !format.lowDelay ? Math.round(decodeField * ticks) : pts;
      const data = this.buffer.subarray(offset, frames[n + 1]?.offset ?? this.heldBytes);
      const isEntry = picture.type === 'I' && picture.hasSequenceHeader;
      if (n > 0) field += lengths[n];
      this.onFrame({ data, pts, dts, secondFieldOffset: picture.secondFieldOffset, isEntry, format });
    }
    this.heldBytes = 0;
  }

  /** A frame picture's headers say all that is needed, but a second field has to be looked for. */
  private pictureOf(frame: Uint8Array): Picture | undefined {
    const picture = this.scan(frame.subarray(0, headerUnits(frame).slicesOffset));
    return picture && !picture.isLoneField ? picture : this.scan(frame);
  }

  private scan(bytes: Uint8Array): Picture | undefined {
    const { scanner } = this;
    const { bytes: memory, payload } = workspace();
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      const piece = bytes.subarray(at, at + CHUNK_BYTES);
      const data = memory.subarray(payload, payload + piece.length);
      data.set(piece);
      scanner.push({ data, marks: [], pieces: NO_PIECES, endOffset: 0 });
    }
    scanner.finish();
    return pairFields(scanner.pictures.splice(0).filter((picture) => picture.type)).at(0);
  }

  private keep(frame: Uint8Array): void {
    const neededBytes = this.heldBytes + frame.length;
    if (neededBytes > this.buffer.length) {
      const kept = this.buffer.subarray(0, this.heldBytes);
      this.buffer = new Uint8Array(2 * neededBytes);
      this.buffer.set(kept);
    }
    this.buffer.set(frame, this.heldBytes);
    this.heldBytes = neededBytes;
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
