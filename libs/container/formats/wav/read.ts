import { type PcmSource, readSamples, SAMPLE_BYTES, type SampleEncoding } from '#audio';
import { InputError } from '#support';
import { type ByteReader, openReader } from '../../io/reader.js';
import type { Locator } from '../../io/source.js';
import { EXTENSIBLE, FLOAT, PCM, UNKNOWN_SIZE, WAV_MAGIC } from './riff.js';

const PIECE_SAMPLES = 16384;
const MAX_CHANNELS = 64;
const MIN_SAMPLE_RATE = 1000;
const MAX_SAMPLE_RATE = 768_000;
const MAX_CHUNKS = 4096;
/** All that is read of a chunk before the samples; the rest is skipped. */
const CHUNK_HEAD_BYTES = 40;
const SKIP_PIECE_BYTES = 1 << 16;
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

/** Gives fewer bytes than `target` has room for only at the end. */
const readInto = (input: ByteReader, target: Buffer): Buffer => target.subarray(0, input.read(target));

function skip(input: ByteReader, sizeBytes: number): void {
  const end = input.offset + sizeBytes;
  input.seek?.(end);
  while (input.offset < end) {
    if (input.read(Buffer.allocUnsafe(Math.min(end - input.offset, SKIP_PIECE_BYTES))) === 0) return;
  }
}

function readFormat(body: Buffer, name: string): WavFormat {
  if (body.length < 16) throw new InputError(`${name}: its fmt chunk is cut short`);
  const channels = body.readUInt16LE(2);
  const sampleRate = body.readUInt32LE(4);
  const blockBytes = body.readUInt16LE(12);
  const tag = body.readUInt16LE(body.readUInt16LE(0) === EXTENSIBLE && body.length >= 26 ? 24 : 0);
  if (channels < 1 || channels > MAX_CHANNELS) {
    throw new InputError(`${name}: has ${channels} channels; 1 to ${MAX_CHANNELS} can be read`);
  }
  if (sampleRate < MIN_SAMPLE_RATE || sampleRate > MAX_SAMPLE_RATE) {
    throw new InputError(
      `${name}: has a sample rate of ${sampleRate} Hz; ${MIN_SAMPLE_RATE} to ${MAX_SAMPLE_RATE} can be read`,
    );
  }
  if (!ENCODINGS[tag]) {
    throw new InputError(`${name}: holds sound of format 0x${tag.toString(16).padStart(4, '0')}, which is not PCM`);
  }
  // The block size, not the count of valid bits, says how a sample is stored: 20-bit files use three bytes.
  const encoding = ENCODINGS[tag][blockBytes / channels];
  if (!encoding) {
    throw new InputError(`${name}: its blocks of ${blockBytes} bytes do not suit ${channels} channels of PCM`);
  }
  return { sampleRate, channels, encoding };
}

/** Reads up to the first sample. The data's size is absent where the writer could not know it. */
function readHead(input: ByteReader, name: string): { format: WavFormat; dataBytes?: number } {
  const riff = readInto(input, Buffer.alloc(12)).toString('latin1');
  if (!WAV_MAGIC.test(riff)) throw new InputError(`${name}: is not a WAV file`);
  let format: WavFormat | undefined;
  let longDataBytes = 0;
  for (let count = 0; count < MAX_CHUNKS; count++) {
    const head = readInto(input, Buffer.alloc(8));
    if (head.length < 8) throw new InputError(`${name}: ends before its ${format ? 'data' : 'fmt'} chunk`);
    const id = head.toString('latin1', 0, 4);
    const size = head.readUInt32LE(4);
    if (id === 'data') {
      if (!format) throw new InputError(`${name}: has no fmt chunk before its data`);
      return { format, dataBytes: (size === UNKNOWN_SIZE ? longDataBytes : size) || undefined };
    }
    const body = readInto(input, Buffer.alloc(Math.min(size, CHUNK_HEAD_BYTES)));
    if (id === 'fmt ') format = readFormat(body, name);
    if (id === 'ds64' && body.length >= 16) longDataBytes = Number(body.readBigUInt64LE(8));
    skip(input, size - body.length + (size % 2));
  }
  throw new InputError(`${name}: has no data in its first ${MAX_CHUNKS} chunks`);
}

function* readChunks(input: ByteReader, { channels, encoding }: WavFormat, dataBytes: number): Generator<Float32Array> {
  const blockBytes = channels * SAMPLE_BYTES[encoding];
  const piece = Buffer.allocUnsafe(PIECE_SAMPLES * blockBytes);
  const samples = new Float32Array(PIECE_SAMPLES * channels);
  try {
    for (let left = dataBytes; left >= blockBytes; left -= piece.length) {
      const bytes = readInto(input, piece.subarray(0, Math.min(left, piece.length)));
      if (bytes.length < blockBytes) break;
      yield readSamples(bytes.subarray(0, bytes.length - (bytes.length % blockBytes)), encoding, samples);
    }
  } finally {
    input.close();
  }
}

/** Opens a WAV, BWF, RF64 or BW64 file of integer or floating-point PCM. `-` is standard input. */
export function openWav(locator: Locator, shownAs?: string): WavSource {
  const input = openReader(locator, shownAs);
  const { name } = input;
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
