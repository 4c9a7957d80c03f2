/** A header breaks the syntax. The decoder treats its unit as lost. */
export class H264SyntaxError extends Error {
  override readonly name = 'H264SyntaxError';
}

/** Reads the fields of a parameter set or slice header (H.264 7.2). */
export class RbspReader {
  positionBits = 0;

  constructor(private readonly payload: Uint8Array) {}

  flag(): boolean {
    if (this.positionBits >= this.payload.length * 8) throw new H264SyntaxError('a header is cut short');
    return ((this.payload[this.positionBits >> 3] << (this.positionBits++ & 7)) & 0x80) !== 0;
  }

  bits(count: number): number {
    let value = 0;
    for (let n = 0; n < count; n++) value = 2 * value + Number(this.flag());
    return value;
  }

  /** ue(v). */
  unsigned(field: string, most = 2 ** 32 - 2): number {
    let zeros = 0;
    while (zeros <= 32 && !this.flag()) zeros++;
    const value = 2 ** zeros - 1 + this.bits(zeros);
    if (value > most) throw new H264SyntaxError(`${field} is ${value}, above its limit of ${most}`);
    return value;
  }

  /** se(v). */
  signed(field: string, mostMagnitude = 2 ** 31 - 1): number {
    const code = this.unsigned(field, 2 * mostMagnitude);
    return code % 2 ? (code + 1) / 2 : 0 - code / 2;
  }
}
