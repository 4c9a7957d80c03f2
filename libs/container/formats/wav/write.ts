import { writeSamples } from '#audio';
import type { OutputOptions } from '#support';
import { openSink, type Sink } from '../../io/sink.js';
import type { Locator } from '../../io/source.js';
import { PCM, UNKNOWN_SIZE } from './riff.js';

const DS64_BYTES = 28;
const FORMAT_BYTES = 16;
const HEAD_BYTES = 12 + (8 + DS64_BYTES) + (8 + FORMAT_BYTES) + 8;
const PIECE_BYTES = 1 << 18;

export interface WavShape {
  sampleRate: number;
  channels: number;
  bitDepth: 16 | 24;
}

/**
 * All that precedes the samples. A JUNK chunk keeps room for the ds64 chunk that a file over 4 GB needs (EBU Tech
 * 3306).
 */
export function wavHead({ sampleRate, channels, bitDepth }: WavShape, dataBytes?: number): Buffer {
  const head = Buffer.alloc(HEAD_BYTES);
  const blockBytes = (channels * bitDepth) / 8;
  const riffBytes = dataBytes === undefined ? UNKNOWN_SIZE : HEAD_BYTES - 8 + dataBytes + (dataBytes % 2);
  const long = dataBytes !== undefined && riffBytes >= UNKNOWN_SIZE;
  const chunk = (at: number, id: string, size: number): number => head.writeUInt32LE(size, at + head.write(id, at));
  let at = chunk(0, long ? 'RF64' : 'RIFF', Math.min(riffBytes, UNKNOWN_SIZE));
  at = chunk(at + head.write('WAVE', at), long ? 'ds64' : 'JUNK', DS64_BYTES);
  const longSizes = long ? [riffBytes, dataBytes, dataBytes / blockBytes] : [];
  for (const [n, size] of longSizes.entries()) head.writeBigUInt64LE(BigInt(size), at + 8 * n);
  at = chunk(at + DS64_BYTES, 'fmt ', FORMAT_BYTES);
  at = head.writeUInt16LE(PCM, at);
  at = head.writeUInt16LE(channels, at);
  at = head.writeUInt32LE(sampleRate, at);
  at = head.writeUInt32LE(sampleRate * blockBytes, at);
  at = head.writeUInt16LE(blockBytes, at);
  at = head.writeUInt16LE(bitDepth, at);
  chunk(at, 'data', long ? UNKNOWN_SIZE : (dataBytes ?? UNKNOWN_SIZE));
  return head;
}

/** Writes a WAV file, which appears under its name on `commit`. In a pipe its length is left unknown. */
export class WavWriter {
  /** For each channel, so far. */
  sampleCount = 0;
  private readonly sink: Sink;
  private readonly piece = new Uint8Array(PIECE_BYTES);
  private used = 0;

  constructor(
    locator: Locator,
    private readonly shape: WavShape,
    options?: OutputOptions,
  ) {
    this.sink = openSink(locator, options);
    this.sink.write(wavHead(shape));
  }

  /** Interleaved, full scale being 1. */
  write(samples: Float32Array): void {
    const { bitDepth, channels } = this.shape;
    const size = (samples.length * bitDepth) / 8;
    if (this.used + size > PIECE_BYTES) this.flush();
    if (size > PIECE_BYTES) this.sink.write(writeSamples(samples, bitDepth));
    else this.used += writeSamples(samples, bitDepth, this.piece.subarray(this.used)).length;
    this.sampleCount += samples.length / channels;
  }

  commit(): void {
    this.flush();
    if (this.sink.seekable) {
      const dataBytes = this.sink.sizeBytes - HEAD_BYTES;
      this.sink.write(new Uint8Array(dataBytes % 2));
      this.sink.writeAt(wavHead(this.shape, dataBytes), 0);
    }
    this.sink.commit();
  }

  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void {
    this.sink.discard();
  }

  private flush(): void {
    this.sink.write(this.piece.subarray(0, this.used));
    this.used = 0;
  }
}
