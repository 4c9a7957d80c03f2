// The side file: each frame's notes, and its decisions as MPEG slices without their blocks. docs/mole.md gives the
// layout.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { InputError } from '#support';
import type { VideoFrame } from '#video';
import { FieldCursor, FieldList, MalformedMole } from './fields.js';
import { type FrameNotes, MOST_CODED_FRAME_BYTES, readNotes, VIDEO_MOLE_VERSION, writeNotes } from './frame-notes.js';

const MAGIC = 'MOLEVIDE';
const END_MAGIC = 'MEND';
const HEADER_BYTES = MAGIC.length + 4;
const END_BYTES = END_MAGIC.length + 4;
const RECORD_HEADER_BYTES = 8;
const MOST_RECORD_BYTES = 4 * MOST_CODED_FRAME_BYTES;

/** A thumbnail is the mean luma of each of this many areas across and down, from every few samples. */
const THUMBNAIL_SIDE = 4;
const THUMBNAIL_STEP = 5;
/** A light codec moves an area's mean by a level or so. */
const THUMBNAIL_TOLERANCE = 4;

export interface SidePicture {
  slices: Uint8Array;
  corrections: Uint8Array;
}

export interface SideFrame {
  notes: FrameNotes;
  pictures: SidePicture[];
  thumbnail: Uint8Array;
}

export function thumbnailOf(frame: VideoFrame): Uint8Array {
  const { stride, width, height } = frame.workspace.planes[0];
  const samples = frame.bytes();
  const edge = (n: number, size: number): number => Math.floor((n * size) / THUMBNAIL_SIDE);
  return Uint8Array.from({ length: THUMBNAIL_SIDE ** 2 }, (_, area) => {
    const across = area % THUMBNAIL_SIDE;
    const down = Math.floor(area / THUMBNAIL_SIDE);
    const left = edge(across, width);
    const right = edge(across + 1, width);
    const bottom = edge(down + 1, height);
    let sum = 0;
    let count = 0;
    for (let y = edge(down, height); y < bottom; y += THUMBNAIL_STEP) {
      for (let x = left; x < right; x += THUMBNAIL_STEP, count++) sum += samples[y * stride + x];
    }
    return Math.round(sum / (count || 1));
  });
}

/** Whether at least half of a frame is the picture that a thumbnail was made from. */
export function resembles(frame: VideoFrame, thumbnail: Uint8Array): boolean {
  const own = thumbnailOf(frame);
  return 2 * own.filter((mean, area) => Math.abs(mean - thumbnail[area]) <= THUMBNAIL_TOLERANCE).length >= own.length;
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, n) => bytes.writeUInt32LE(value, 4 * n));
  return bytes;
}

export class VideoSideFileWriter {
  private frameCount = 0;

  constructor(private readonly sink: { write(bytes: Uint8Array): void }) {
    sink.write(Buffer.concat([Buffer.from(MAGIC), words(VIDEO_MOLE_VERSION)]));
  }

  /** Takes the frames in display order; undefined for one that has no decisions. */
  write(frame: SideFrame | undefined): void {
    const parts = frame?.pictures.flatMap(({ slices, corrections }) => [slices, corrections]) ?? [];
    const record = frame
      ? writeNotes(frame.notes, new FieldList())
          .strings(frame.thumbnail, ...parts)
          .deflated()
      : new Uint8Array(0);
    this.sink.write(Buffer.concat([words(record.length, crc32(record)), record]));
    this.frameCount++;
  }

  finish(): void {
    this.sink.write(Buffer.concat([Buffer.from(END_MAGIC), words(this.frameCount)]));
  }
}

export class VideoSideFileReader {
  readonly frameCount: number;
  /** Those of the first frame that has any. */
  readonly firstNotes: FrameNotes;
  private readonly descriptor: number;
  private readonly endOffset: number;
  private offset = HEADER_BYTES;
  private frame = 0;

  constructor(readonly path: string) {
    this.descriptor = openSync(path, 'r');
    try {
      const stats = fstatSync(this.descriptor);
      const header = stats.isFile() ? this.read(0, HEADER_BYTES) : Buffer.alloc(0);
      if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) {
        throw new InputError(`${path}: is not a side file for pictures`);
      }
      const version = header.length < HEADER_BYTES ? VIDEO_MOLE_VERSION : header.readUInt32LE(MAGIC.length);
      if (version !== VIDEO_MOLE_VERSION) {
        throw new InputError(
          `${path}: is a side file of version ${version}, and this release reads version ${VIDEO_MOLE_VERSION}`,
        );
      }
      this.endOffset = stats.size - END_BYTES;
      const end = this.read(Math.max(this.endOffset, HEADER_BYTES), END_BYTES);
      if (end.length < END_BYTES || end.toString('latin1', 0, END_MAGIC.length) !== END_MAGIC) {
        throw new InputError(`${path}: is cut short`);
      }
      this.frameCount = end.readUInt32LE(END_MAGIC.length);
      this.firstNotes = this.findFirstNotes();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The next frame's record; undefined for one that has no decisions. */
  next(): SideFrame | undefined {
    const frame = this.frame++;
    try {
      const header = this.read(this.offset, RECORD_HEADER_BYTES);
      const start = this.offset + RECORD_HEADER_BYTES;
      const length = start <= this.endOffset ? header.readUInt32LE(0) : Infinity;
      if (length > Math.min(this.endOffset - start, MOST_RECORD_BYTES)) throw new MalformedMole('its length is wrong');
      const record = this.read(start, length);
      if (crc32(record) !== header.readUInt32LE(4)) throw new MalformedMole('its check fails');
      this.offset = start + length;
      if (!length) return undefined;
      const fields = new FieldCursor(record, MOST_RECORD_BYTES);
      const notes = readNotes(fields);
      const thumbnail = fields.string();
      return {
        notes,
        thumbnail,
        pictures: notes.pictures.map(() => ({ slices: fields.string(), corrections: fields.string() })),
      };
    } catch (error) {
      throw error instanceof MalformedMole
        ? new InputError(`${this.path}: the record of frame ${frame} is damaged: ${error.message}`)
        : error;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private findFirstNotes(): FrameNotes {
    while (this.frame < this.frameCount) {
      const notes = this.next()?.notes;
      if (!notes) continue;
      this.offset = HEADER_BYTES;
      this.frame = 0;
      return notes;
    }
    throw new InputError(`${this.path}: describes no frames`);
  }

  private read(offset: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(this.descriptor, bytes, 0, length, offset));
  }
}
