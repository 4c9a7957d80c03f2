/** Baseband sound. */
export interface PcmSource {
  /** What messages call it. */
  name: string;
  sampleRate: number;
  channels: number;
  /** For each channel. Absent where it is not known beforehand. */
  sampleCount?: number;
  /** Interleaved, full scale being 1. A chunk is valid only until the next is asked for. */
  chunks: Iterable<Float32Array>;
}

/**
 * Random access to the part of a stream of PCM that has not been released. Before its start and after its end is
 * silence.
 */
export class PcmBuffer {
  /** The stream's length in samples, once its end has been read. */
  private length = Infinity;
  private readonly chunks: Iterator<Float32Array>;
  private values = new Float32Array(1 << 16);
  /** The sample at the start of `values`, the one after the last that it holds, and the first still wanted. */
  private first = 0;
  private end = 0;
  private wanted = 0;

  constructor(
    chunks: Iterable<Float32Array>,
    readonly channels: number,
  ) {
    this.chunks = chunks[Symbol.iterator]();
  }

  /** Whether the stream has a sample at `position` or later. */
  reaches(position: number): boolean {
    this.fill(position + 1);
    return position < this.length;
  }

  /** `count` samples from `position`. They are valid until the next call, and must not be changed. */
  read(position: number, count: number): Float32Array {
    this.fill(position + count);
    const from = Math.max(position, this.first);
    const to = Math.min(position + count, this.end);
    if (from > Math.max(position, 0)) throw new Error(`sample ${position} was read after it was released`);
    const held = this.values.subarray(
      (from - this.first) * this.channels,
      (Math.max(from, to) - this.first) * this.channels,
    );
    if (to - from === count) return held;
    const padded = new Float32Array(count * this.channels);
    if (to > from) padded.set(held, (from - position) * this.channels);
    return padded;
  }

  /** Promises that nothing before `position` will be read. */
  release(position: number): void {
    this.wanted = Math.max(this.wanted, position);
  }

  /** Stops the stream early. */
  close(): void {
    this.chunks.return?.();
  }

  private fill(end: number): void {
    while (this.end < end && this.length === Infinity) {
      const next = this.chunks.next();
      if (next.done) this.length = this.end;
      else this.append(next.value);
    }
  }

  private append(chunk: Float32Array): void {
    if ((this.end - this.first) * this.channels + chunk.length > this.values.length) {
      const first = Math.max(this.first, Math.min(this.wanted, this.end));
      const kept = this.values.subarray((first - this.first) * this.channels, (this.end - this.first) * this.channels);
      const needed = kept.length + chunk.length;
      if (2 * needed > this.values.length) this.values = new Float32Array(4 * needed);
      this.values.set(kept);
      this.first = first;
    }
    this.values.set(chunk, (this.end - this.first) * this.channels);
    this.end += chunk.length / this.channels;
  }
}
