// Conversions between floating-point samples, full scale being 1, and little-endian PCM.

export type SampleEncoding = 'u8' | 's16' | 's24' | 's32' | 'f32' | 'f64';

export const SAMPLE_BYTES: Record<SampleEncoding, number> = { u8: 1, s16: 2, s24: 3, s32: 4, f32: 4, f64: 8 };

/** Floating-point files may overshoot full scale, but not by this much; nor may they hold what is not a number. */
const FLOAT_LIMIT = 16;

function limited(value: number): number {
  return Math.max(-FLOAT_LIMIT, Math.min(FLOAT_LIMIT, value)) || 0;
}

/** Reads all the whole samples of `bytes`, into the start of `target` if there is one. */
export function readSamples(bytes: Uint8Array, encoding: SampleEncoding, target?: Float32Array): Float32Array {
  const count = Math.floor(bytes.length / SAMPLE_BYTES[encoding]);
  const samples = target?.subarray(0, count) ?? new Float32Array(count);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (encoding === 's24') readS24(view, samples);
  else if (encoding === 's16') for (let n = 0; n < count; n++) samples[n] = view.getInt16(2 * n, true) / 2 ** 15;
  else if (encoding === 's32') for (let n = 0; n < count; n++) samples[n] = view.getInt32(4 * n, true) / 2 ** 31;
  else if (encoding === 'f32') for (let n = 0; n < count; n++) samples[n] = limited(view.getFloat32(4 * n, true));
  else if (encoding === 'f64') for (let n = 0; n < count; n++) samples[n] = limited(view.getFloat64(8 * n, true));
  else for (let n = 0; n < count; n++) samples[n] = bytes[n] / 128 - 1;
  return samples;
}

function readS24(view: DataView, samples: Float32Array): void {
  const last = samples.length - 1;
  for (let n = 0; n < last; n++) samples[n] = (view.getInt32(3 * n, true) << 8) * 2 ** -31;
  // Four bytes would run past the end.
  if (last >= 0) samples[last] = ((view.getInt16(3 * last + 1, true) << 8) | view.getUint8(3 * last)) / 2 ** 23;
}

/** Rounds and clips samples to 16 or 24 bits, into the start of `target` if there is one. */
export function writeSamples(samples: Float32Array, bitDepth: 16 | 24, target?: Uint8Array): Uint8Array {
  const size = (samples.length * bitDepth) / 8;
  const bytes = target?.subarray(0, size) ?? new Uint8Array(size);
  const view = new DataView(bytes.buffer, bytes.byteOffset, size);
  if (bitDepth === 24) writeS24(view, samples);
  else for (let n = 0; n < samples.length; n++) view.setInt16(2 * n, toInteger(samples[n], 2 ** 15), true);
  return bytes;
}

/** The bias makes the number positive, so that truncating it rounds. */
function toInteger(sample: number, fullScale: number): number {
  const biased = sample * fullScale + (fullScale + 0.5);
  if (biased >= 2 * fullScale) return fullScale - 1;
  return (biased > 0 ? biased | 0 : 0) - fullScale;
}

/** Each sample is written as four bytes, of which the next sample overwrites one. */
function writeS24(view: DataView, samples: Float32Array): void {
  const last = samples.length - 1;
  for (let n = 0; n < last; n++) view.setInt32(3 * n, toInteger(samples[n], 2 ** 23), true);
  if (last < 0) return;
  const value = toInteger(samples[last], 2 ** 23);
  view.setUint8(3 * last, value);
  view.setInt16(3 * last + 1, value >> 8, true);
}
