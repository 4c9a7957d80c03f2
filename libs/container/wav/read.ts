import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { type PcmSource, readSamples, SAMPLE_BYTES, type SampleEncoding } from '#audio';
import { describeError, errorCode, InputError } from '#support';
import { EXTENSIBLE, FLOAT, PCM, UNKNOWN_SIZE } from './riff.js';

const STDIN = 0;
const PIECE_SAMPLES = 16384;
const MAX_CHANNELS = 64;
const [MIN_SAMPLE_RATE, MAX_SAMPLE_RATE] = [1000, 768_000];
const MAX_CHUNKS = 4096;
/** All that is read of a chunk before the samples; the rest is skipped. */
const CHUNK_HEAD_BYTES = 40;
const ENCODINGS: Record<number, Record<number, SampleEncoding>> = {
  [PCM]: { 1: 'u8', 2: 's16', 3: 's24', 4: 's32' },
  [FLOAT]: { 4: 'f32', 8: 'f64' },
};

interface WavFormat {
  sampleRate: number;
  channels: number;
  encoding: SampleEncoding;
}

export interface WavSource extends PcmSource, WavFormat {
  /** Where the samples start in the file. */
  dataOffset: number;
  warnings: string[];
}

/** A file, named pipe or standard input, read once from its start. A file is open only while it is being read. */
class Input {
  offset = 0;
  /** Absent for a pipe. */
  readonly sizeBytes: number | undefined;
  private descriptor: number | undefined;

  constructor(
    private readonly path: string,
    private readonly name: string,
  ) {
    const stats = fstatSync(this.open());
    this.sizeBytes = stats.isFile() ? stats.size : undefined;
  }

  /** Gives fewer bytes than `target` has room for only at the end. */
  fill(target: Buffer): Buffer {
    let filled = 0;
    while (filled < target.length) {
      const count = this.readSome(target.subarray(filled));
      if (count === 0) break;
      filled += count;
      this.offset += count;
    }
    return target.subarray(0, filled);
  }

  skip(sizeBytes: number): void {
    const end = this.offset + sizeBytes;
    if (this.sizeBytes !== undefined) this.offset = end;
    while (this.offset < end && this.fill(Buffer.allocUnsafe(Math.min(end - this.offset, 1 << 16))).length > 0);
  }

  close(): void {
    if (this.descriptor !== undefined && this.descriptor !== STDIN) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private open(): number {
    try {
      return (this.descriptor ??= this.path === '-' ? STDIN : openSync(this.path, 'r'));
    } catch (error) {
      throw this.failure(error);
    }
  }

  private readSome(target: Buffer): number {
    for (;;) {
      const descriptor = this.open();
      try {
        return readSync(descriptor, target, 0, target.length, this.sizeBytes === undefined ? null : this.offset);
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') throw this.failure(error);
        // An inherited pipe may be non-blocking.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
  }

  private failure(error: unknown): InputError {
    return new InputError(describeError(Object.assign(error as Error, { path: this.name })));
  }
}

function readFormat(body: Buffer, name: string): WavFormat {
  if (body.length < 16) throw new InputError(`${name}: its fmt chunk is cut short`);
  const [channels, sampleRate, blockBytes] = [body.readUInt16LE(2), body.readUInt32LE(4), body.readUInt16LE(12)];
  const tag = body.readUInt16LE(body.readUInt16LE(0) === EXTENSIBLE && body.length >= 26 ? 24 : 0);
  if (channels < 1 || channels > MAX_CHANNELS)
    throw new InputError(`${name}: has ${channels} channels; 1 to ${MAX_CHANNELS} can be read`);
  if (sampleRate < MIN_SAMPLE_RATE || sampleRate > MAX_SAMPLE_RATE) {
    throw new InputError(
      `${name}: has a sample rate of ${sampleRate} Hz; ${MIN_SAMPLE_RATE} to ${MAX_SAMPLE_RATE} can be read`,
    );
  }
  if (!ENCODINGS[tag])
    throw new InputError(`${name}: holds sound of format 0x${tag.toString(16).padStart(4, '0')}, which is not PCM`);
  // The block size, not the count of valid bits, says how a sample is stored: 20-bit files use three bytes.
  const encoding = ENCODINGS[tag][blockBytes / channels];
  if (!encoding)
    throw new InputError(`${name}: its blocks of ${blockBytes} bytes do not suit ${channels} channels of PCM`);
  return { sampleRate, channels, encoding };
}

/** Reads up to the first sample. The data's size is absent where the writer could not know it. */
function readHead(input: Input, name: string): { format: WavFormat; dataBytes?: number } {
  const riff = input.fill(Buffer.alloc(12)).toString('latin1');
  if (!/^(RIFF|RF64|BW64)[^]{4}WAVE$/.test(riff)) throw new InputError(`${name}: is not a WAV file`);
  let format: WavFormat | undefined;
  let longDataBytes = 0;
  for (let count = 0; count < MAX_CHUNKS; count++) {
    const head = input.fill(Buffer.alloc(8));
    if (head.length < 8) throw new InputError(`${name}: ends before its ${format ? 'data' : 'fmt'} chunk`);
    const [id, size] = [head.toString('latin1', 0, 4), head.readUInt32LE(4)];
    if (id === 'data') {
      if (!format) throw new InputError(`${name}: has no fmt chunk before its data`);
      return { format, dataBytes: (size === UNKNOWN_SIZE ? longDataBytes : size) || undefined };
    }
    const body = input.fill(Buffer.alloc(Math.min(size, CHUNK_HEAD_BYTES)));
    if (id === 'fmt ') format = readFormat(body, name);
    if (id === 'ds64' && body.length >= 16) longDataBytes = Number(body.readBigUInt64LE(8));
    input.skip(size - body.length + (size % 2));
  }
  throw new InputError(`${name}: has no data in its first ${MAX_CHUNKS} chunks`);
}

function* readChunks(input: Input, { channels, encoding }: WavFormat, dataBytes: number): Generator<Float32Array> {
  const blockBytes = channels * SAMPLE_BYTES[encoding];
  const piece = Buffer.allocUnsafe(PIECE_SAMPLES * blockBytes);
  const samples = new Float32Array(PIECE_SAMPLES * channels);
  try {
    for (let left = dataBytes; left >= blockBytes; left -= piece.length) {
      const bytes = input.fill(piece.subarray(0, Math.min(left, piece.length)));
      if (bytes.length < blockBytes) break;
      yield readSamples(bytes.subarray(0, bytes.length - (bytes.length % blockBytes)), encoding, samples);
    }
  } finally {
    input.close();
  }
}

/** Opens a WAV, BWF, RF64 or BW64 file of integer or floating-point PCM. `-` is standard input. */
export function openWav(path: string, name = path === '-' ? 'standard input' : path): WavSource {
  const input = new Input(path, name);
  try {
    const { format, dataBytes: declared } = readHead(input, name);
    const blockBytes = format.channels * SAMPLE_BYTES[format.encoding];
    const present = (input.sizeBytes ?? Infinity) - input.offset;
    // Streaming writers put a size near 2 or 4 GB, and the file can then run past it.
    const placeholder =
      declared === undefined || (declared % 2 ** 31 >= 2 ** 31 - 2 ** 16 && Math.abs(present - declared) > 2 ** 16);
    const dataBytes = placeholder ? present : Math.min(declared, present);
    const warnings =
      !placeholder && declared > present
        ? [`${name}: is cut short, with ${present} of its ${declared} bytes of sound`]
        : [];
    const sampleCount = input.sizeBytes === undefined ? undefined : Math.floor(dataBytes / blockBytes);
    if (input.sizeBytes !== undefined) input.close();
    return {
      name,
      ...format,
      sampleCount,
      dataOffset: input.offset,
      warnings,
      chunks: readChunks(input, format, dataBytes),
    };
  } catch (error) {
    input.close();
    throw error;
  }
}
