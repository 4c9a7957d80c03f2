/** Reads the fields of a header. Past the end it gives zeros, and `overran` says so. */
export class FieldReader {
  private position: number;

  constructor(
    private readonly bytes: Uint8Array,
    offsetBytes = 0,
  ) {
    this.position = offsetBytes * 8;
  }

  get overran(): boolean {
    return this.position > this.bytes.length * 8;
  }

  read(count: number): number {
    let value = 0;
    for (let left = count; left > 0;) {
      const available = 8 - (this.position & 7);
      const taken = Math.min(left, available);
      value =
        value * (1 << taken) + (((this.bytes[this.position >> 3] ?? 0) >> (available - taken)) & ((1 << taken) - 1));
      this.position += taken;
      left -= taken;
    }
    return value;
  }

  flag(): boolean {
    return this.read(1) === 1;
  }
}

/** Builds a header from its fields; it is padded with zeros to a whole byte. */
export class FieldWriter {
  private readonly bytes: number[] = [];
  private position = 0;

  startCode(code: number): this {
    this.position = this.bytes.push(0, 0, 1, code) * 8;
    return this;
  }

  write(value: number, count: number): this {
    for (let bit = count - 1; bit >= 0; bit--, this.position++) {
      this.bytes[this.position >> 3] |= ((value >>> bit) & 1) << (7 - (this.position & 7));
    }
    return this;
  }

  flags(...values: boolean[]): this {
    for (const value of values) this.write(Number(value), 1);
    return this;
  }

  finish(): Uint8Array {
    return Uint8Array.from(this.bytes);
  }
}

/** Changes a field in place. */
export function overwriteField(bytes: Uint8Array, positionBits: number, count: number, value: number): void {
  for (let bit = count - 1, at = positionBits; bit >= 0; bit--, at++) {
    const mask = 0x80 >> (at & 7);
    bytes[at >> 3] = (value >>> bit) & 1 ? bytes[at >> 3] | mask : bytes[at >> 3] & ~mask;
  }
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
