// The audio side file: each frame's record, with its place in the PCM. docs/audio.md gives the layout.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { FRAME_SAMPLES, type PcmSource } from '#audio';
import { describeError, InputError } from '#support';
import {
  type LocatedRecord,
  type MoleRecord,
  readRecord,
  recordBytes,
  type RecordSource,
  writeRecord,
} from './record.js';

const AUDIO_SIDE_FILE_VERSION = 1;

const MAGIC = 'MOLESND\0';
const HEAD_BYTES = 16;
const POSITION_BYTES = 6;
const ENTRY_HEAD_BYTES = 2 + POSITION_BYTES;
const TRAILER_BYTES = POSITION_BYTES + 4;
/** More than any entry. */
const PIECE_BYTES = 1 << 17;
/** Tools may drop the filters' tail, or pad to a block of their own. */
const LENGTH_TOLERANCE_SAMPLES = 4 * FRAME_SAMPLES;
const RECENT_RECORDS = 8;

/** The PCM that a side file goes with. */
export interface SideFileShape {
  sampleRate: number;
  channels: number;
  ignoredBits: number;
}

export class AudioSideFileWriter {
  private readonly piece = Buffer.alloc(PIECE_BYTES);
  private used = HEAD_BYTES;
  private check = 0;

  constructor(
    private readonly output: { write(bytes: Uint8Array): void },
    shape: SideFileShape,
  ) {
    this.piece.write(MAGIC, 'latin1');
    this.piece.set([AUDIO_SIDE_FILE_VERSION, shape.channels, shape.ignoredBits], MAGIC.length);
    this.piece.writeUInt32BE(shape.sampleRate, 12);
  }

  add(position: number, record: MoleRecord): void {
    const size = recordBytes(record);
    if (this.used + ENTRY_HEAD_BYTES + size + TRAILER_BYTES > PIECE_BYTES) this.flush();
    this.piece.writeUInt16BE(size, this.used);
    this.piece.writeUIntBE(position, this.used + 2, POSITION_BYTES);
    writeRecord(record, this.piece.subarray(this.used + ENTRY_HEAD_BYTES));
    this.used += ENTRY_HEAD_BYTES + size;
  }

  finish(sampleCount: number): void {
    this.used = this.piece.writeUIntBE(sampleCount, this.used, POSITION_BYTES);
    this.flush();
    this.used = this.piece.writeUInt32BE(this.check);
    this.flush();
  }

  private flush(): void {
    const bytes = this.piece.subarray(0, this.used);
    this.check = crc32(bytes, this.check);
    this.output.write(bytes);
    this.used = 0;
  }
}

/** Reads a side file in order. Opening it checks all of it, so that a bad one fails before any work. */
export class AudioSideFileReader implements RecordSource {
  private readonly shape: SideFileShape;
  private readonly sampleCount: number;
  private readonly entries: Iterator<LocatedRecord>;
  private readonly recent: LocatedRecord[] = [];
  private sizeBytes = 0;

  constructor(readonly path: string) {
    const head = this.read(0, HEAD_BYTES);
    if (head.toString('latin1', 0, MAGIC.length) !== MAGIC) {
      throw new InputError(`${path}: is not a side file for sound`);
    }
    if (this.sizeBytes < HEAD_BYTES + TRAILER_BYTES) throw new InputError(`${path}: is cut short`);
    const [version, channels, ignoredBits] = head.subarray(MAGIC.length);
    if (version !== AUDIO_SIDE_FILE_VERSION) {
      throw new InputError(
        `${path}: is a side file of version ${version}, and this release reads version ${AUDIO_SIDE_FILE_VERSION}`,
      );
    }
    const trailer = this.read(this.sizeBytes - TRAILER_BYTES, TRAILER_BYTES);
    if (this.checkValue() !== trailer.readUInt32BE(POSITION_BYTES)) {
      throw new InputError(`${path}: is cut short or damaged`);
    }
    this.shape = { channels, ignoredBits, sampleRate: head.readUInt32BE(12) };
    this.sampleCount = trailer.readUIntBE(0, POSITION_BYTES);
    this.entries = this.readEntries();
  }

  /** Refuses PCM that cannot be what the file was made with. */
  checkAgainst({ name, sampleRate, channels, sampleCount }: Omit<PcmSource, 'chunks'>): void {
    const mismatch = (its: string, theirs: string): InputError =>
      new InputError(`${this.path}: is for ${its}, but ${name} has ${theirs}`);
    if (sampleRate !== this.shape.sampleRate) {
      throw mismatch(`sound at ${this.shape.sampleRate} Hz`, `${sampleRate} Hz`);
    }
    if (channels !== this.shape.channels) {
      throw mismatch(this.shape.channels === 1 ? '1 channel' : '2 channels', `${channels}`);
    }
    if (sampleCount !== undefined && Math.abs(sampleCount - this.sampleCount) > LENGTH_TOLERANCE_SAMPLES) {
      throw mismatch(`a clip of ${this.sampleCount} samples`, `${sampleCount}`);
    }
  }

  find(from: number, to: number): LocatedRecord | undefined {
    while ((this.recent.at(-1)?.position ?? -Infinity) < from) {
      const next = this.entries.next();
      if (next.done) break;
      if (this.recent.push(next.value) > RECENT_RECORDS) this.recent.shift();
    }
    return this.recent.find(({ position }) => position >= from && position < to);
  }

  private *readEntries(): Generator<LocatedRecord> {
    const end = this.sizeBytes - TRAILER_BYTES;
    for (let offset = HEAD_BYTES; offset < end;) {
      const piece = this.read(offset, Math.min(PIECE_BYTES, end - offset));
      let at = 0;
      while (at + ENTRY_HEAD_BYTES <= piece.length) {
        const next = at + ENTRY_HEAD_BYTES + piece.readUInt16BE(at);
        const read = next <= piece.length && readRecord(piece.subarray(at + ENTRY_HEAD_BYTES, next));
        if (!read) break;
        yield { ...read, position: piece.readUIntBE(at + 2, POSITION_BYTES), ignoredBits: this.shape.ignoredBits };
        at = next;
      }
      if (at === 0) throw new InputError(`${this.path}: the entry at byte ${offset} is not a Layer II frame's`);
      offset += at;
    }
  }

  private checkValue(): number {
    const end = this.sizeBytes - 4;
    let check = 0;
    for (let offset = 0; offset < end; offset += PIECE_BYTES) {
      check = crc32(this.read(offset, Math.min(PIECE_BYTES, end - offset)), check);
    }
    return check;
  }

  private read(offset: number, length: number): Buffer {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(this.path, 'r');
      this.sizeBytes = fstatSync(descriptor).size;
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
    } catch (error) {
      throw new InputError(describeError(Object.assign(error as Error, { path: this.path })));
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
}
