// The whole numbers and strings of bytes that the picture data and the side file are made of.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { joinBytes } from '#video';

/** What claims to be a MOLE's data is not. */
export class MalformedMole extends Error {
  override readonly name = 'MalformedMole';
}

const MORE = 0x80;
const MOST_NUMBER_BYTES = 5;
/** zlib clears its tables for every call, and small ones serve for a few kilobytes. */
const DEFLATION = { windowBits: 12, memLevel: 5 };

/** A number is sent seven bits at a time, the lowest first; a string follows its length. */
export class FieldList {
  private readonly parts: Uint8Array[] = [];

  numbers(...values: number[]): this {
    const bytes: number[] = [];
    for (let value of values) {
      for (; value >= MORE; value = Math.floor(value / MORE)) bytes.push(MORE | (value % MORE));
      bytes.push(value);
    }
    this.parts.push(Uint8Array.from(bytes));
    return this;
  }

  strings(...strings: Uint8Array[]): this {
    for (const bytes of strings) this.numbers(bytes.length).parts.push(bytes);
    return this;
  }

  deflated(): Uint8Array {
    return deflateRawSync(joinBytes(this.parts), DEFLATION);
  }
}

export class FieldCursor {
  private readonly bytes: Uint8Array;
  private at = 0;

  constructor(deflated: Uint8Array, mostBytes: number) {
    try {
      const { buffer, byteOffset, length } = inflateRawSync(deflated, { maxOutputLength: mostBytes });
      this.bytes = new Uint8Array(buffer, byteOffset, length);
    } catch {
      throw new MalformedMole('it cannot be inflated');
    }
  }

  number(most = 0xffffffff): number {
    let value = 0;
    for (let n = 0; n < MOST_NUMBER_BYTES && this.at < this.bytes.length; n++) {
      const byte = this.bytes[this.at++];
      value += (byte % MORE) * MORE ** n;
      if (byte < MORE && value <= most) return value;
      if (byte < MORE) break;
    }
    throw new MalformedMole('a number is out of range');
  }

  string(): Uint8Array {
    const length = this.number();
    if (length > this.bytes.length - this.at) throw new MalformedMole('a string is cut short');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }
}
