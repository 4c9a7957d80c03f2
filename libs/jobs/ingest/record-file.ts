// Ingest's indexes: a header, then records of one size, so that any of them is found with one read.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { openSink, type Sink } from '#container';
import { InputError } from '#support';

const MAGIC = 'MCRECORD';
const VERSION = 1;
/** The magic, then the version and the fields in a record as 32-bit words. Fields are doubles; all is little-endian. */
const HEADER_BYTES = 16;
const FIELD_BYTES = 8;
const BUFFER_BYTES = 2 ** 18;

/** A durable file that takes many small writes. */
export class BufferedFile {
  sizeBytes = 0;
  private readonly file: Sink;
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private held = 0;

  constructor(path: string) {
    this.file = openSink(path, { durable: true });
  }

  write(bytes: Uint8Array): void {
    if (this.held + bytes.length > BUFFER_BYTES) this.flush();
    if (bytes.length > BUFFER_BYTES) {
      this.file.write(bytes);
    } else {
      this.buffer.set(bytes, this.held);
      this.held += bytes.length;
    }
    this.sizeBytes += bytes.length;
  }

  commit(): void {
    this.flush();
    this.file.commit();
  }

  private flush(): void {
    this.file.write(this.buffer.subarray(0, this.held));
    this.held = 0;
  }
}

export function writeWholeFile(path: string, bytes: Uint8Array): void {
  const file = new BufferedFile(path);
  file.write(bytes);
  file.commit();
}

export class RecordWriter {
  private readonly file: BufferedFile;
  private readonly record: Buffer;

  constructor(path: string, fields: number) {
    const header = Buffer.alloc(HEADER_BYTES);
    header.write(MAGIC, 'latin1');
    header.writeUInt32LE(VERSION, MAGIC.length);
    header.writeUInt32LE(fields, MAGIC.length + 4);
    this.file = new BufferedFile(path);
    this.file.write(header);
    this.record = Buffer.alloc(fields * FIELD_BYTES);
  }

  add(...values: number[]): void {
    values.forEach((value, n) => this.record.writeDoubleLE(value, n * FIELD_BYTES));
    this.file.write(this.record);
  }

  commit(): void {
    this.file.commit();
  }
}

/**
 * The fields of up to `count` records, end to end, and how many records the file has. It blocks, as on a busy machine
 * these small reads take less time than handing each to another thread.
 */
export function readRecords(path: string, from: number, count: number): { values: number[]; total: number } {
  const file = openSync(path, 'r');
  try {
    const header = Buffer.alloc(HEADER_BYTES);
    readSync(file, header);
    if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new Error(`${path}: is not an index`);
    if (header.readUInt32LE(MAGIC.length) > VERSION) {
      throw new InputError('the index was made by a later molecast; upgrade this one');
    }
    const recordBytes = header.readUInt32LE(MAGIC.length + 4) * FIELD_BYTES;
    const total = Math.floor((fstatSync(file).size - HEADER_BYTES) / recordBytes);
    const bytes = Buffer.alloc(Math.max(0, Math.min(count, total - from)) * recordBytes);
    readSync(file, bytes, { position: HEADER_BYTES + from * recordBytes });
    return {
      values: Array.from({ length: bytes.length / FIELD_BYTES }, (_, n) => bytes.readDoubleLE(n * FIELD_BYTES)),
      total,
    };
  } finally {
    closeSync(file);
  }
}
