// The index file: a header, a summary, and a record of fixed size for each frame. docs/index-file.md gives the layout.
import { InputError, type OutputOptions } from '#support';
import { PICTURE_TYPES } from '#video';
import { openSink } from '../io/sink.js';
import { type Locator, openSource, readBytes } from '../io/source.js';
import { CRC_BYTES, sealSection, sectionCrc } from '../payload/crc.js';
import { FrameIndex, type IndexRecord, type IndexSummary } from './frame-index.js';

const MAGIC = 'MOLEINDX';
const VERSION = 1;
const VERSION_AT = 8;
const SUMMARY_SIZE_AT = 12;
const HEADER_BYTES = 16;
/** Room for a jump of timecode in every GOP of a day. */
const MAX_SUMMARY_BYTES = 16 * 2 ** 20;
const RECORDS_AT_ONCE = 4096;

/** A record's little-endian, signed numbers, with their sizes. A byte of flags and a check byte follow them. */
const NUMBERS = [
  ['offset', 6],
  ['packetOffset', 6],
  ['pts', 6],
  ['dts', 6],
  ['sizeBytes', 4],
  ['bufferBits', 5],
  ['coded', 4],
  ['decodeFrom', 4],
  ['fields', 1],
] as const;
const FLAGS_AT = 42;
const CHECK_AT = 43;
const RECORD_BYTES = 44;
const TYPE_MASK = 3;
const DAMAGED = 4;

/** Any change to one byte changes it, and a record of zeros does not have it. */
function checkByte(bytes: Buffer, start: number): number {
  let sum = 1;
  for (let at = start; at < start + CHECK_AT; at++) sum += bytes[at];
  return sum & 0xff;
}

function writeRecord(bytes: Buffer, start: number, record: IndexRecord): void {
  let at = start;
  for (const [key, size] of NUMBERS) at = bytes.writeIntLE(record[key], at, size);
  bytes[start + FLAGS_AT] = (PICTURE_TYPES.indexOf(record.type) + 1) | (record.damaged ? DAMAGED : 0);
  bytes[start + CHECK_AT] = checkByte(bytes, start);
}

function readRecord(bytes: Buffer): IndexRecord | undefined {
  const type = PICTURE_TYPES[(bytes[FLAGS_AT] & TYPE_MASK) - 1];
  if (!type || bytes[CHECK_AT] !== checkByte(bytes, 0)) return undefined;
  let at = 0;
  const numbers = {} as Record<(typeof NUMBERS)[number][0], number>;
  for (const [key, size] of NUMBERS) {
    numbers[key] = bytes.readIntLE(at, size);
    at += size;
  }
  return { type, ...numbers, damaged: (bytes[FLAGS_AT] & DAMAGED) !== 0 };
}

/** Gives the file's size. */
export function writeIndexFile(path: Locator, { summary, recordAt }: FrameIndex, options: OutputOptions = {}): number {
  const text = Buffer.from(JSON.stringify(summary));
  if (text.length > MAX_SUMMARY_BYTES) {
    throw new InputError(`${path}: the timecode jumps too often to index; give a start timecode`);
  }
  const head = Buffer.alloc(HEADER_BYTES + text.length + CRC_BYTES);
  head.write(MAGIC, 'latin1');
  head.writeUInt32LE(VERSION, VERSION_AT);
  head.writeUInt32LE(text.length, SUMMARY_SIZE_AT);
  head.set(text, HEADER_BYTES);
  const file = openSink(path, options);
  try {
    file.write(sealSection(head));
    const batch = Buffer.alloc(RECORDS_AT_ONCE * RECORD_BYTES);
    for (let first = 0; first < summary.frames; first += RECORDS_AT_ONCE) {
      const count = Math.min(RECORDS_AT_ONCE, summary.frames - first);
      for (let n = 0; n < count; n++) writeRecord(batch, n * RECORD_BYTES, recordAt(first + n));
      file.write(batch.subarray(0, count * RECORD_BYTES));
    }
    file.commit();
    return file.sizeBytes;
  } finally {
    file.discard();
  }
}

export function isIndexFile(path: Locator): boolean {
  return readBytes(openSource(path), 0, MAGIC.length).toString('latin1') === MAGIC;
}

function readSummary(head: Buffer): IndexSummary | undefined {
  if (sectionCrc(head) !== 0) return undefined;
  try {
    const summary = JSON.parse(head.toString('utf8', HEADER_BYTES, head.length - CRC_BYTES)) as IndexSummary;
    const { frameRate, frames, timecode } = summary;
    const hasRate = frameRate.numerator > 0 && frameRate.denominator > 0;
    const hasRuns = timecode.runs.length > 0 && timecode.runs.every((run) => run.length <= frames);
    return hasRate && hasRuns ? summary : undefined;
  } catch {
    return undefined;
  }
}

/** Reads the summary now, and one record for each look-up. It holds no file handle, so there is nothing to close. */
export function openIndexFile(path: Locator, name = path): FrameIndex {
  const source = openSource(path, name);
  const { sizeBytes } = source;
  const header = readBytes(source, 0, HEADER_BYTES);
  const damaged = (cause: string): InputError => new InputError(`${name}: the index ${cause}; make it again`);
  if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new InputError(`${name}: is not a Molecast index`);
  if (header.length < HEADER_BYTES) throw damaged('is cut short');
  const version = header.readUInt32LE(VERSION_AT);
  if (version > VERSION) {
    throw new InputError(
      `${name}: the index is of version ${version}, and this Molecast reads up to ${VERSION}; upgrade it`,
    );
  }
  const summaryBytes = header.readUInt32LE(SUMMARY_SIZE_AT);
  const recordsAt = HEADER_BYTES + summaryBytes + CRC_BYTES;
  if (recordsAt > sizeBytes) throw damaged('is cut short');
  const summary = summaryBytes <= MAX_SUMMARY_BYTES ? readSummary(readBytes(source, 0, recordsAt)) : undefined;
  if (!summary) throw damaged('has a damaged summary');
  if (!(recordsAt + summary.frames * RECORD_BYTES <= sizeBytes)) throw damaged('is cut short');
  return new FrameIndex(name, summary, (frame) => {
    const record = readRecord(readBytes(source, recordsAt + frame * RECORD_BYTES, RECORD_BYTES));
    if (!record) throw damaged(`is damaged at frame ${frame}`);
    return record;
  });
}
