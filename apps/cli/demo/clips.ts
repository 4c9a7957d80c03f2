// The demo's own clips: drawn and played here, and coded by Molecast's encoder.
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type EncodeSpec, runJob } from '#jobs';
import { BasebandWriter, WavWriter } from '#container';
import { DUSK, MORNING } from './artwork.js';
import { film, FORMAT } from './camera.js';

const SECONDS = 4;
const BIT_RATE = 3_000_000;
const SAMPLE_RATE = 48_000;
const NOTE_SECONDS = 0.25;

/** Each tune is in semitones from the A of 440 Hz. */
export const CLIPS = [
  { name: 'morning.ts', scenery: MORNING, tune: [-9, -2, 3, 7, 10, 7, 3, -2, -4, 0, 3, 8, 12, 8, 5, 3] },
  { name: 'dusk.ts', scenery: DUSK, tune: [-12, -5, 0, 3, 7, 3, 0, -5, -16, -9, -4, 0, 3, 0, -2, -5] },
];

/** Plucked notes in stereo, the low ones to the left. */
function play(tune: number[]): Float32Array {
  const length = SECONDS * SAMPLE_RATE;
  const samples = new Float32Array(2 * length);
  for (const [n, semitones] of tune.entries()) {
    const start = n * NOTE_SECONDS * SAMPLE_RATE;
    const radians = 2 * Math.PI * 440 * 2 ** (semitones / 12);
    const right = 0.5 + semitones / 48;
    for (let at = start; at < Math.min(length, start + 2 * SAMPLE_RATE); at++) {
      const time = (at - start) / SAMPLE_RATE;
      const gain = 0.14 * Math.min(1, 200 * time, (5 * (length - at)) / SAMPLE_RATE) * Math.exp(-3 * time);
      const value = gain * Math.sin(radians * time + 8 * gain * Math.sin(2 * radians * time));
      samples[2 * at] += (1 - right) * value;
      samples[2 * at + 1] += right * value;
    }
  }
  return samples;
}

/** Writes a clip as a transport stream. Its baseband is left in `scratch`. */
export async function makeClip(
  { scenery, tune }: (typeof CLIPS)[number],
  output: string,
  scratch: string,
  signal: AbortSignal,
): Promise<void> {
  const input = join(scratch, 'clip.y4m');
  const audio = join(scratch, 'clip.wav');
  const sound = new WavWriter(audio, { sampleRate: SAMPLE_RATE, channels: 2, bitDepth: 16 }, { force: true });
  sound.write(play(tune));
  sound.commit();
  const pictures = new BasebandWriter(input, FORMAT, { force: true });
  try {
    for await (const frame of film(scenery, SECONDS * FORMAT.frameRate.numerator)) {
      pictures.write(frame);
      await nextTurn(undefined, { signal });
    }
    pictures.commit();
  } finally {
    pictures.discard();
  }
  await runJob<EncodeSpec>(
    { type: 'encode', input, audio, output, bitrate: BIT_RATE, effort: 'fast', force: true },
    { signal },
  );
}
