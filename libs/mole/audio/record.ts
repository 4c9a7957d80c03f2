import { type Layer2Header, MAX_FRAME_BYTES, parseLayer2Header } from '#audio';

/** What turns a frame's PCM back into its bytes. docs/audio.md gives the layout. */
export interface MoleRecord {
  /** Set on a stream's last frame, after which the PCM has only the filters' tail. */
  last: boolean;
  /** How much later than it should be the sound already is. */
  offsetSamples: number;
  frameBytes: number;
  frameCrc: number;
  /** The frame up to its first code: header, CRC, allocation, scfsi and scale factors. */
  decisions: Uint8Array;
  corrections: Uint8Array;
  /** Ancillary data: see patch.ts. */
  patch: Uint8Array;
  /** The frame before this one, where the PCM starts inside it; then two bytes for this frame's position. */
  opening: Uint8Array;
}

/** A record, and the sample at which its frame starts. */
export interface LocatedRecord {
  position: number;
  record: MoleRecord;
  header: Layer2Header;
  /** How many of each sample's 24 bits the derivation must ignore. */
  ignoredBits: number;
}

/** Where an encoder gets records from. Positions asked for must not go back by more than a few frames. */
export interface RecordSource {
  /** The first record that starts from `from` up to but not including `to`. */
  find(from: number, to: number): LocatedRecord | undefined;
}

export const NO_BYTES = new Uint8Array(0);
const HEAD_BYTES = 16;
const LAST_FLAG = 1;
/** More than the kernel ever writes. */
const MAX_CORRECTION_BYTES = 6000;

export function recordBytes({ decisions, corrections, patch, opening }: MoleRecord): number {
  return HEAD_BYTES + decisions.length + corrections.length + patch.length + opening.length;
}

export function writeRecord(record: MoleRecord, target: Uint8Array): void {
  const head = new DataView(target.buffer, target.byteOffset, HEAD_BYTES);
  head.setUint8(0, record.last ? LAST_FLAG : 0);
  head.setInt16(1, record.offsetSamples);
  head.setUint16(3, record.frameBytes);
  head.setUint32(5, record.frameCrc);
  head.setUint8(9, record.decisions.length);
  head.setUint16(10, record.corrections.length);
  head.setUint16(12, record.patch.length);
  head.setUint16(14, record.opening.length);
  let at = HEAD_BYTES;
  for (const field of [record.decisions, record.corrections, record.patch, record.opening]) {
    target.set(field, at);
    at += field.length;
  }
}

/** The size of the record that `bytes` starts with. */
export function declaredRecordBytes(bytes: Uint8Array): number {
  return HEAD_BYTES + bytes[9] + ((bytes[10] + bytes[12] + bytes[14]) << 8) + bytes[11] + bytes[13] + bytes[15];
}

/** The record's fields are views of `bytes`. Gives nothing unless they describe a Layer II frame. */
export function readRecord(bytes: Uint8Array): Pick<LocatedRecord, 'record' | 'header'> | undefined {
  if (bytes.length < HEAD_BYTES || declaredRecordBytes(bytes) > bytes.length) return undefined;
  const head = new DataView(bytes.buffer, bytes.byteOffset, HEAD_BYTES);
  let at = HEAD_BYTES;
  const field = (length: number): Uint8Array => {
    at += length;
    return bytes.subarray(at - length, at);
  };
  const record: MoleRecord = {
    last: Boolean(head.getUint8(0) & LAST_FLAG),
    offsetSamples: head.getInt16(1),
    frameBytes: head.getUint16(3),
    frameCrc: head.getUint32(5),
    decisions: field(head.getUint8(9)),
    corrections: field(head.getUint16(10)),
    patch: field(head.getUint16(12)),
    opening: field(head.getUint16(14)),
  };
  const header = parseLayer2Header(record.decisions, 0, record.frameBytes);
  const sound = header?.frameBytes === record.frameBytes && header.bitRate > 0 && record.frameBytes <= MAX_FRAME_BYTES;
  return sound && record.corrections.length <= MAX_CORRECTION_BYTES ? { record, header } : undefined;
}

export function openingField(frame: Uint8Array, position: number): Uint8Array {
  return Uint8Array.of(...frame, position >> 8, position);
}

/** The frame that the PCM starts inside, provided that the PCM still starts where it did. */
export function openingFrame({ record: { opening }, position }: LocatedRecord): Uint8Array | undefined {
  const frameBytes = opening.length - 2;
  if (frameBytes <= 0 || opening[frameBytes] * 256 + opening[frameBytes + 1] !== position) return undefined;
  return opening.slice(0, frameBytes);
}
