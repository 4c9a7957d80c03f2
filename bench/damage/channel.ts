// A simulated BPSK channel with Gaussian noise, under which a stream's headers are protected.
import type { Rival } from '#damage';

export type Format = 'mpeg2' | 'h264';

export interface Reception {
  /** One signed byte a bit. */
  soft: Int8Array;
  /** The bits whose hard decisions are wrong. */
  errors: number[];
}

/** What the demodulator gives for a bit with no noise. */
const LEVEL = 48;
/** From the start of a slice's start code: enough to cover its header. */
const SLICE_HEADER_BYTES = { mpeg2: 5, h264: 10 };
const START_CODE = Buffer.of(0, 0, 1);
const LAST_MPEG_SLICE = 0xaf;

/** Uniform in (0, 1), from a 32-bit xorshift. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

function isSlice(code: number, format: Format): boolean {
  return format === 'h264' ? [1, 5].includes(code & 31) : code >= 1 && code <= LAST_MPEG_SLICE;
}

/** The bytes of each slice's macroblocks. */
function* exposedSpans(stream: Buffer, format: Format): Generator<[number, number]> {
  for (let start = stream.indexOf(START_CODE); start >= 0;) {
    const next = stream.indexOf(START_CODE, start + START_CODE.length);
    let end = next < 0 ? stream.length : next;
    while (stream[end - 1] === 0) end--;
    if (isSlice(stream[start + START_CODE.length], format)) yield [start + SLICE_HEADER_BYTES[format], end];
    start = next;
  }
}

/** A stream as a demodulator gives it from a channel with no noise. */
export function modulate(stream: Uint8Array): Int8Array {
  return new Int8Array(8 * stream.length).map((_, bit) => ((stream[bit >> 3] << (bit & 7)) & 0x80 ? LEVEL : -LEVEL));
}

/** Sends a stream at a ratio of energy per bit to noise density, in dB. */
export function transmit(stream: Buffer, format: Format, ratioDb: number, seed: number): Reception {
  const random = seededRandom(seed);
  const deviation = LEVEL / Math.sqrt(2 * 10 ** (ratioDb / 10));
  const soft = modulate(stream);
  const errors: number[] = [];
  for (const [start, end] of exposedSpans(stream, format)) {
    for (let bit = 8 * start; bit < 8 * end; bit++) {
      const sent = soft[bit];
      const noise = deviation * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
      soft[bit] = Math.max(-127, Math.min(127, Math.round(sent + noise)));
      if (soft[bit] > 0 !== sent > 0) errors.push(bit);
    }
  }
  return { soft, errors };
}

/** Marks bits of a clean stream so that a decoder says where they lie, and never doubts them. */
export function asMarkers(bits: readonly number[]): Rival[] {
  return bits.map((bit) => ({ bit, metric: Infinity }));
}
