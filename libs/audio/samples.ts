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
  for (let n = 0, at = 0; n < samples.length; n++, at += 3) samples[n] = ((view.getInt16(at + 1, true) << 8) | view.getUint8(at)) / 2 ** 23;
}

/** Rounds and clips samples to 16 or 24 bits, into the start of `target` if there is one. */
export function writeSamples(samples: Float32Array, bitDepth: 16 | 24, target?: Uint8Array): Uint8Array {
  const size = (samples.length * bitDepth) / 8;
  const bytes = target?.subarray(0, size) ?? new Uint8Array(size);
  const view = new DataView(bytes.buffer, bytes.byteOffset, size);
  const fullScale = 2 ** (bitDepth - 1);
  for (let n = 0; n < samples.length; n++) {
    const scaled = Math.floor(samples[n] * fullScale + 0.5);
    const value = (scaled >= fullScale ? fullScale - 1 : scaled < -fullScale ? -fullScale : scaled) | 0;
    if (bitDepth === 16) view.setInt16(2 * n, value, true);
    else {
      view.setUint8(3 * n, value);
      view.setInt16(3 * n + 1, value >> 8, true);
    }
  }
  return bytes;
}
