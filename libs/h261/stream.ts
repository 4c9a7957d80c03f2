import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { describeError, InputError } from '#support';
import { CIF_FLAG, type H261Size, PICTURE_HEADER_BITS } from './format.js';
import { ticksOf } from './timing.js';

/** Thirty-two times what the standard allows a CIF picture. */
export const MAX_PICTURE_BYTES = 1 << 20;
const CHUNK_BYTES = 2 * MAX_PICTURE_BYTES;
/** A picture's header touches this many bytes at most, from the zero byte in its start code on. */
const HEADER_REACH_BYTES = 5;
const START_CODE_ZEROS = 15;

/** One picture's bits: from `firstBit` up to `endBit` of `bytes`. */
export interface CodedPicture {
  bytes: Uint8Array;
  firstBit: number;
  endBit: number;
}

/** An H.261 file and where its pictures are. Start codes need not lie on byte boundaries. It holds no file handle. */
export class H261Stream {
  readonly size: H261Size;
  readonly sizeBytes: number;
  /** Each picture's time, in ticks of the 29.97 Hz clock from the first. */
  readonly ticks: readonly number[];
  readonly temporalReferences: number[] = [];
  /** Each picture's PTYPE. */
  readonly types: number[] = [];
  private readonly startBits: number[] = [];
  private readonly chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  private chunkOffset = 0;
  private chunkLength = 0;

  constructor(
    private readonly path: string,
    readonly name = path,
  ) {
    this.sizeBytes = this.attempt(() => {
      const stats = statSync(path);
      if (!stats.isFile()) {
        throw new Error(stats.isDirectory() ? 'is a folder, not a file' : 'is not a file that can be read twice');
      }
      return stats.size;
    });
    this.findPictures();
    this.size = this.types[0] & CIF_FLAG ? 'cif' : 'qcif';
    this.ticks = ticksOf(this.temporalReferences);
    const changed = this.types.findIndex((type) => (type ^ this.types[0]) & CIF_FLAG);
    if (changed >= 0) throw this.fault(changed, 0, 'changes between QCIF and CIF');
  }

  /** Valid until the next call. */
  picture(index: number): CodedPicture {
    const firstBit = this.startBits[index];
    const endBit = this.startBits[index + 1] ?? this.sizeBytes * 8;
    const offset = Math.floor(firstBit / 8);
    const end = Math.ceil(endBit / 8);
    if (end - offset > MAX_PICTURE_BYTES) throw this.fault(index, 0, `is longer than ${MAX_PICTURE_BYTES} bytes`);
    if (offset < this.chunkOffset || end > this.chunkOffset + this.chunkLength) this.readChunk(offset);
    const bytes = this.chunk.subarray(offset - this.chunkOffset, end - this.chunkOffset);
    return { bytes, firstBit: firstBit - offset * 8, endBit: endBit - offset * 8 };
  }

  /** The error for a fault some bits into a picture. */
  fault(index: number, offsetBits: number, cause: string): InputError {
    const offsetBytes = Math.min(Math.floor((this.startBits[index] + offsetBits) / 8), this.sizeBytes);
    return new InputError(`${this.name}: picture ${index + 1} ${cause}, at byte ${offsetBytes}`);
  }

  private findPictures(): void {
    let firstOne: number | undefined;
    // Each chunk after the first starts a byte early, for the zeros that may end that byte.
    for (let offset = 0; offset < this.sizeBytes; offset += CHUNK_BYTES - HEADER_REACH_BYTES - 1) {
      const bytes = this.readChunk(offset);
      const nonZero = firstOne === undefined ? bytes.findIndex((byte) => byte > 0) : -1;
      if (nonZero >= 0) firstOne = 8 * (offset + nonZero) + Math.clz32(bytes[nonZero]) - 24;
      for (
        let at = bytes.indexOf(0, offset ? 1 : 0);
        at >= 0 && at < CHUNK_BYTES - HEADER_REACH_BYTES;
        at = bytes.indexOf(0, at + 1)
      ) {
        if (bytes[at + 1]) this.notePicture(bytes, at, offset);
      }
      if (firstOne !== this.startBits[0] + START_CODE_ZEROS) break;
    }
    if (firstOne !== this.startBits[0] + START_CODE_ZEROS) {
      throw new InputError(
        `${this.name}: ${this.sizeBytes ? 'is not H.261: it does not begin with a picture start code' : 'is empty'}`,
      );
    }
  }

  /** Notes the picture, if there is one, whose start code has its last whole zero byte at `at`. */
  private notePicture(bytes: Buffer, at: number, offset: number): void {
    const zerosAfter = Math.clz32(bytes[at + 1]) - 24;
    const zerosBefore = START_CODE_ZEROS - 8 - zerosAfter;
    if (zerosBefore && (at === 0 || bytes[at - 1] & ((1 << zerosBefore) - 1))) return;
    // From the start code's one: four zeros where a group has its number, then TR and PTYPE.
    const header = ((bytes[at + 1] << 24) | (bytes[at + 2] << 16) | (bytes[at + 3] << 8)) << zerosAfter;
    if (header >>> 27 !== 0b10000) return;
    const startBit = 8 * (offset + at) - zerosBefore;
    this.startBits.push(startBit);
    if (startBit + PICTURE_HEADER_BITS > 8 * this.sizeBytes) {
      throw this.fault(this.types.length, PICTURE_HEADER_BITS, 'is cut short');
    }
    this.temporalReferences.push((header >>> 22) & 31);
    this.types.push((header >>> 16) & 63);
  }

  private readChunk(offset: number): Buffer {
    this.attempt(() => {
      const descriptor = openSync(this.path, 'r');
      try {
        this.chunkLength = readSync(descriptor, this.chunk, 0, CHUNK_BYTES, offset);
      } finally {
        closeSync(descriptor);
      }
    });
    this.chunkOffset = offset;
    return this.chunk.subarray(0, this.chunkLength);
  }

  private attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      const cause = describeError(Object.assign(error as Error, { path: this.name }));
      throw new InputError(cause.startsWith(`${this.name}: `) ? cause : `${this.name}: ${cause}`);
    }
  }
}
