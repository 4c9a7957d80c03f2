/** A growing run of bytes whose memory is used again and again: fresh memory costs more than filling it does. */
export class ByteRun {
  length = 0;
  private store = new Uint8Array(0);

  constructor(private readonly leastBytes = 0) {}

  append(bytes: Uint8Array): void {
    this.resize(this.length + bytes.length).set(bytes, this.length - bytes.length);
  }

  /** Keeps what it holds, and gives a view that lasts until it next grows. */
  resize(length: number): Uint8Array {
    if (length > this.store.length) {
      const larger = new Uint8Array(Math.max(2 * length, this.leastBytes));
      larger.set(this.store.subarray(0, this.length));
      this.store = larger;
    }
    this.length = length;
    return this.store.subarray(0, length);
  }
}
