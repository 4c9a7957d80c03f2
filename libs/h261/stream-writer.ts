import { formatBitRate, UsageError } from '#support';
import {
  CIF_FLAG,
  GROUP_START,
  type H261Size,
  H261_SIZES,
  PICTURE_START,
  STUFFING,
  TICKS_PER_SECOND,
  TR_MODULUS,
} from './format.js';
import type { CodedGroup } from './picture-reader.js';

/** Takes a stream's bytes, which are valid only during the call. */
export interface ByteSink {
  write(bytes: Uint8Array): void;
}

/** What was written to an H.261 stream. */
export interface H261Summary {
  size: H261Size;
  codedPictures: number;
  seconds: number;
  sizeBytes: number;
  /** Bits a second, over the whole stream. */
  bitRate: number;
  stuffingBits: number;
  warnings: string[];
}

const MIN_BIT_RATE = 16_000;
const MAX_BIT_RATE = 2_048_000;
const BUFFER_BYTES = 1 << 16;
/**
 * Annex B lets the decoder hold four ticks' bits after taking a picture out. One is kept back, as it looks only once a
 * tick.
 */
const SURPLUS_TICKS = 3;

export function checkH261BitRate(bitRate: number): void {
  if (bitRate >= MIN_BIT_RATE && bitRate <= MAX_BIT_RATE) return;
  throw new UsageError(`H.261 takes a bit rate from 16k to 2048k, such as 64k, not ${formatBitRate(bitRate)}`);
}

/**
 * Writes pictures bit after bit. Given a rate, it keeps the sender's buffer from running dry with the stuffing code.
 */
export class StreamWriter {
  /** The bits that are still waiting to be sent when the next picture is due. */
  backlogBits = 0;
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private length = 0;
  private pending = 0;
  private pendingCount = 0;
  private totalBits = 0;
  private pictureStartBit = 0;
  /** What the decoder holds beyond the pictures that it has had time to take out. */
  private surplusBits = 0;
  private pictures = 0;
  private ticks = 0;
  private stuffingBits = 0;
  private unfilledPictures = 0;

  constructor(
    private readonly sink: ByteSink,
    private readonly size: H261Size,
    private readonly bitRate = 0,
  ) {
    if (bitRate) checkH261BitRate(bitRate);
  }

  beginPicture(temporalReference: number, type: number): void {
    this.pictureStartBit = this.totalBits;
    this.put(PICTURE_START.code, PICTURE_START.bits);
    this.put(temporalReference % TR_MODULUS, 5);
    // PTYPE, and a PEI that says nothing follows.
    this.put((this.size === 'cif' ? type | CIF_FLAG : type) << 1, 7);
  }

  /** Copies a group under a new number. */
  putGroup(number: number, { bytes, spans }: Pick<CodedGroup, 'bytes' | 'spans'>): void {
    this.put(GROUP_START.code, GROUP_START.bits);
    this.put(number, 4);
    for (const [firstBit, endBit] of spans) this.putBits(bytes, firstBit, endBit);
  }

  putBits(bytes: Uint8Array, firstBit: number, endBit: number): void {
    for (let at = firstBit; at < endBit;) {
      const count = Math.min(16, endBit - at);
      const byte = at >> 3;
      const window = (bytes[byte] << 24) | (bytes[byte + 1] << 16) | (bytes[byte + 2] << 8);
      this.put((window << (at & 7)) >>> (32 - count), count);
      at += count;
    }
  }

  /** The fewest bits that the next picture can have without stuffing, if the one after it is `ticks` later. */
  leastBits(ticks: number): number {
    const tickBits = this.bitRate / TICKS_PER_SECOND;
    return Math.max(ticks * tickBits - this.backlogBits, this.surplusBits - (SURPLUS_TICKS - 1) * tickBits);
  }

  /** Ends a picture that lasts for `ticks`. Stuffing goes where the next macroblock address would stand. */
  endPicture(ticks: number): void {
    const coded = this.totalBits - this.pictureStartBit;
    const wanted = Math.ceil((this.leastBits(ticks) - coded) / STUFFING.bits);
    const codes = Math.max(
      0,
      Math.min(wanted, Math.floor((H261_SIZES[this.size].maxPictureBits - coded) / STUFFING.bits)),
    );
    for (let n = 0; n < codes; n++) this.put(STUFFING.code, STUFFING.bits);
    if (wanted > codes + 1) this.unfilledPictures++;
    const bits = coded + codes * STUFFING.bits;
    const tickBits = this.bitRate / TICKS_PER_SECOND;
    this.backlogBits = Math.max(0, this.backlogBits + bits - ticks * tickBits);
    this.surplusBits = Math.max(0, this.surplusBits + tickBits - bits);
    this.stuffingBits += codes * STUFFING.bits;
    this.pictures++;
    this.ticks += ticks;
  }

  finish(): H261Summary {
    this.put(0, -this.pendingCount & 7);
    this.flush();
    const { size, stuffingBits, totalBits } = this;
    const seconds = this.ticks / TICKS_PER_SECOND;
    const bitRate = Math.round(totalBits / seconds);
    const warnings = this.warnings(bitRate);
    return { size, codedPictures: this.pictures, seconds, sizeBytes: totalBits / 8, bitRate, stuffingBits, warnings };
  }

  private warnings(achieved: number): string[] {
    const rates = `${formatBitRate(achieved)}, not ${formatBitRate(this.bitRate)}`;
    if (this.bitRate && achieved > 1.01 * this.bitRate) return [`the pictures take ${rates}, even without stuffing`];
    if (!this.unfilledPictures) return [];
    const limit = `${H261_SIZES[this.size].maxPictureBits / 1024} Kbit`;
    return [`the stream has ${rates}, as H.261 allows a ${this.size.toUpperCase()} picture only ${limit}`];
  }

  /** Appends up to 24 bits. */
  private put(value: number, count: number): void {
    this.pending = (this.pending << count) | value;
    this.totalBits += count;
    for (this.pendingCount += count; this.pendingCount >= 8;) {
      this.pendingCount -= 8;
      this.buffer[this.length++] = this.pending >>> this.pendingCount;
      if (this.length === BUFFER_BYTES) this.flush();
    }
  }

  private flush(): void {
    this.sink.write(this.buffer.subarray(0, this.length));
    this.length = 0;
  }
}
