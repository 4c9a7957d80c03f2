// AC-3 is not this project's codec: ffmpeg decodes it, and codes the few frames that a fade or a gap needs.
import { spawnSync } from 'node:child_process';
import { readSamples } from '#audio';
import type { AudioFormat } from '#container';
import { errorCode, InputError } from '#support';

export const AC3_FRAME_SAMPLES = 1536;
/** How late a coded sample is decoded: one block. */
export const AC3_DELAY_SAMPLES = 256;

function filter(input: Uint8Array, from: string[], to: string[], name: string, purpose: string): Buffer {
  const args = ['-v', 'error', '-protocol_whitelist', 'pipe', ...from, '-i', 'pipe:0', ...to, 'pipe:1'];
  const { stdout, stderr, status, error } = spawnSync('ffmpeg', args, { input, maxBuffer: 2 ** 28, env: process.env });
  if (errorCode(error) === 'ENOENT') {
    throw new InputError(`${name}: ffmpeg is needed to ${purpose}, and is not on the PATH`);
  }
  if (status !== 0) {
    throw new InputError(`${name}: ffmpeg could not ${purpose}: ${String(stderr).trim().split('\n').at(-1)}`);
  }
  return stdout;
}

function rawFormat({ sampleRate, channels }: Omit<AudioFormat, 'bitRate'>): string[] {
  return ['-f', 'f32le', '-ar', String(sampleRate), '-ac', String(channels)];
}

/** 1536 interleaved samples for each frame, mixed to the format's channels. */
export function decodeAc3(frames: Uint8Array[], format: Omit<AudioFormat, 'bitRate'>, name: string): Float32Array {
  const samples = new Float32Array(frames.length * AC3_FRAME_SAMPLES * format.channels);
  // Dynamic range control is the listener's choice, and must not be baked in.
  const bytes = filter(Buffer.concat(frames), ['-f', 'ac3', '-drc_scale', '0'], rawFormat(format), name, 'decode AC-3');
  readSamples(bytes.subarray(0, samples.byteLength), 'f32', samples);
  return samples;
}

/**
 * A/52 5.4.2.8: dialnorm, which sets the level that decoders play a frame at. It follows fields that acmod switches.
 */
function dialogueLevel(frame: Uint8Array): number {
  const mode = frame[6] >> 5;
  const mixFields = Number((mode & 1) !== 0 && mode !== 1) + Number((mode & 4) !== 0) + Number(mode === 2);
  return -((((frame[6] << 8) | frame[7]) >> (7 - 2 * mixFields)) & 31) || -31;
}

/** One frame for each 1536 samples, at the dialogue level of the frame `like`. */
export function encodeAc3(
  samples: Float32Array,
  format: AudioFormat,
  like: Uint8Array | undefined,
  name: string,
): Uint8Array[] {
  const coding = ['-b:a', String(format.bitRate), '-dialnorm', String(like ? dialogueLevel(like) : -31), '-f', 'ac3'];
  const input = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
  const bytes = filter(input, rawFormat(format), coding, name, 'code the fades and gaps of an AC-3 track');
  const words = Math.floor((format.bitRate * AC3_FRAME_SAMPLES) / (16 * format.sampleRate));
  const frames: Uint8Array[] = [];
  for (let at = 0; at < bytes.length;) {
    const padding = format.sampleRate === 44100 ? bytes[at + 4] & 1 : 0;
    const end = at + 2 * (words + padding);
    frames.push(bytes.subarray(at, end));
    at = end;
  }
  return frames;
}
