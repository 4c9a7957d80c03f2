// A record's carriage in the parity of its own frame's samples. docs/audio.md gives the layout.
import { crc32 } from 'node:zlib';
import { AudioKernel, audioModule, FRAME_SAMPLES, type PcmBuffer } from '#audio';
import { InputError } from '#support';
import {
  declaredRecordBytes,
  type LocatedRecord,
  type MoleRecord,
  NO_BYTES,
  readRecord,
  recordBytes,
  type RecordSource,
  writeRecord,
} from './record.js';

const AUDIO_MOLE_VERSION = 1;

/** Which bit of the PCM, counted from the top, carries the MOLE. */
export type MoleForm = 20 | 16;

/** In this order, as 16-bit samples have the same parity when taken as 20-bit ones. */
const FORMS: MoleForm[] = [16, 20];
/** Its first bit is 1, so that a frame never starts with a silent sample. */
const SYNC = 0x1d5ce6b3;
const SYNC_SAMPLES = 32;
const VERSION_AT = 4;
const COUNT_AT = 5;
const RECORD_AT = 6;
const CHECK_BYTES = 4;
/** The four bits below the 20th hold four times as much as the parity does. */
const OVERFLOW_SHARE = 4;

/** The carrier and the bits below it. The derivation ignores them, so what they carry cannot change it. */
export function ignoredBitsOf(form: MoleForm): number {
  return 25 - form;
}

/** Keeps the carrier noise-like where the record repeats, as it does in silence. It undoes itself. */
function scramble(bytes: Uint8Array, count: number): void {
  let state = count + 1;
  for (let at = 0; at < bytes.length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[at] ^= state >>> 24;
  }
}

/** The parts of a kernel's block for one frame of PCM. */
class Block {
  readonly kernel = new AudioKernel(audioModule());
  readonly values: number;
  readonly view: DataView;
  /** The record's share of the parity bits. */
  readonly body: Uint8Array;
  readonly overflow: Uint8Array;
  readonly checked: Uint8Array;

  constructor(channels: number) {
    const { block } = this.kernel;
    this.values = FRAME_SAMPLES * channels;
    const parityBytes = this.values / 8;
    this.view = new DataView(block.buffer, block.byteOffset, parityBytes);
    this.checked = block.subarray(0, parityBytes - CHECK_BYTES);
    this.body = this.checked.subarray(RECORD_AT);
    this.overflow = block.subarray(parityBytes, parityBytes * (1 + OVERFLOW_SHARE));
  }
}

/** How a record was carried: in the parity alone, with the help of the bits below it, or without some of its parts. */
export type Fit = 'parity' | 'overflow' | 'partial';

export class InBandWriter {
  private readonly block: Block;
  private readonly bytes: Uint8Array;
  private count = 0;

  constructor(
    channels: number,
    private readonly form: MoleForm,
  ) {
    this.block = new Block(channels);
    this.bytes = new Uint8Array(this.block.body.length + (form === 20 ? this.block.overflow.length : 0));
  }

  /** Puts the record into a frame's samples, whose ignored bits must be clear. */
  embed(samples: Float32Array, whole: MoleRecord): Fit {
    const { kernel, view, body, overflow, checked, values } = this.block;
    const record = this.shortened(whole);
    const overflows = recordBytes(record) > body.length;
    this.bytes.fill(0);
    writeRecord(record, this.bytes);
    view.setUint32(0, SYNC, true);
    view.setUint8(VERSION_AT, AUDIO_MOLE_VERSION);
    view.setUint8(COUNT_AT, this.count++);
    body.set(this.bytes.subarray(0, body.length));
    scramble(body, view.getUint8(COUNT_AT));
    view.setUint32(checked.length, crc32(checked));
    if (overflows) overflow.set(this.bytes.subarray(body.length));
    kernel.pcm.set(samples);
    kernel.exports.embedBlock(values, ignoredBitsOf(this.form) - 1, overflows);
    samples.set(kernel.pcm.subarray(0, values));
    if (record.corrections !== whole.corrections || record.patch !== whole.patch) return 'partial';
    return overflows ? 'overflow' : 'parity';
  }

  /** The decisions always fit. Of the rest, the corrections go last, as they are the sound. */
  private shortened(record: MoleRecord): MoleRecord {
    for (const field of ['opening', 'patch', 'corrections']) {
      if (recordBytes(record) > this.bytes.length) record = { ...record, [field]: NO_BYTES };
    }
    return record;
  }
}

/** Finds records in PCM, at any offset and in either form. */
export class InBandReader implements RecordSource {
  private readonly block: Block;
  private found: LocatedRecord | undefined;

  constructor(
    private readonly pcm: PcmBuffer,
    private readonly name: string,
  ) {
    this.block = new Block(pcm.channels);
  }

  find(from: number, to: number): LocatedRecord | undefined {
    if (to === from + 1) return this.recordAt(from);
    const { exports, pcm } = this.block.kernel;
    for (let start = Math.max(from, 0); start < to && this.pcm.reaches(start);) {
      pcm.set(this.pcm.read(start, FRAME_SAMPLES + SYNC_SAMPLES));
      const offsets = FORMS.map((form) => exports.findSync(SYNC, this.pcm.channels, ignoredBitsOf(form) - 1));
      const offset = Math.min(...offsets.map((found) => (found < 0 ? FRAME_SAMPLES : found)));
      if (start + offset >= to) break;
      const located = offset < FRAME_SAMPLES && this.recordAt(start + offset);
      if (located) return located;
      start += Math.min(offset + 1, FRAME_SAMPLES);
    }
    return undefined;
  }

  private recordAt(position: number): LocatedRecord | undefined {
    if (this.found?.position === position) return this.found;
    const { kernel, view, checked, values } = this.block;
    kernel.pcm.set(this.pcm.read(position, FRAME_SAMPLES));
    for (const form of FORMS) {
      const carrierBit = ignoredBitsOf(form) - 1;
      kernel.exports.extractBlock(SYNC_SAMPLES, carrierBit);
      if (view.getUint32(0, true) !== SYNC) continue;
      kernel.exports.extractBlock(values, carrierBit);
      if (view.getUint32(checked.length) !== crc32(checked)) continue;
      const read = readRecord(this.recordInBlock(position));
      this.found = read && { ...read, position, ignoredBits: ignoredBitsOf(form) };
      return this.found;
    }
    return undefined;
  }

  private recordInBlock(position: number): Uint8Array {
    const { kernel, view, body, overflow, values } = this.block;
    const version = view.getUint8(VERSION_AT);
    if (version !== AUDIO_MOLE_VERSION) {
      throw new InputError(
        `${this.name}: the MOLE at sample ${position} is of version ${version}, which needs a later release`,
      );
    }
    scramble(body, view.getUint8(COUNT_AT));
    if (declaredRecordBytes(body) <= body.length) return body.slice();
    kernel.exports.extractOverflow(values);
    const bytes = new Uint8Array(body.length + overflow.length);
    bytes.set(body);
    bytes.set(overflow, body.length);
    return bytes;
  }
}
