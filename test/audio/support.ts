import { readFileSync, writeFileSync } from 'node:fs';
import { chooseFormat, decodeLayer2, encodeLayer2, splitLayer2 } from '#audio';
import { WavWriter } from '#container';
import { MoleDecoder, MoleEncoder } from '#mole';
import { ffmpeg } from '../support/environment.js';

// Under Jest, looking up a global is slow.
const { abs, exp, imul, log10, max, min, PI, sin } = Math;

/** Seeded values from -1 to 1. */
export function noise(seed) {
  let state = imul(seed + 1, 0x9e3779b9);
  return () => {
    state = (imul(state, 1664525) + 1013904223) | 0;
    return state / 2 ** 31;
  };
}

/** Struck notes over a little hiss, different for each seed and channel. */
export function music(samples, { seed = 1, channels = 2, level = 0.2 } = {}) {
  const random = noise(seed);
  const pcm = new Float32Array(samples * channels);
  for (let start = 0; start < samples;) {
    const length = 3000 + ((3000 * abs(random())) | 0);
    const pitch = 0.03 + 0.15 * abs(random());
    const pan = 0.4 * random();
    for (let n = 0; n < length && start + n < samples; n++) {
      const envelope = level * exp(-n / 2500) * min(n / 100, 1, (length - n) / 100);
      const value =
        envelope * (sin(pitch * n) + 0.5 * sin(2 * pitch * n) + 0.25 * sin(5 * pitch * n) + 0.03 * random());
      for (let channel = 0; channel < channels; channel++) {
        pcm[(start + n) * channels + channel] = value * (channel ? 1 - pan : 1 + pan) + 0.002 * random();
      }
    }
    start += length;
  }
  return pcm;
}

export function tone(samples, hertz, channels = 2) {
  const pcm = new Float32Array(samples * channels);
  for (let at = 0; at < pcm.length; at++) pcm[at] = 0.5 * sin((2 * PI * hertz * ((at / channels) | 0)) / 48000);
  return pcm;
}

export const bytesOf = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
export const floatsOf = (bytes) => new Float32Array(Uint8Array.from(bytes).buffer);

/** Chunks, each valid only until the next, as one run. */
export function gathered(chunks) {
  const parts = [];
  for (const chunk of chunks) parts.push(bytesOf(chunk.slice()));
  const bytes = Buffer.concat(parts);
  return new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
}

export function signalToNoise(reference, other) {
  let signal = 0;
  let error = 0;
  for (let n = min(reference.length, other.length) - 1; n >= 0; n--) {
    signal += reference[n] ** 2;
    error += (reference[n] - other[n]) ** 2;
  }
  return 10 * log10(signal / error);
}

export function largestDifference(a, b) {
  let largest = 0;
  for (let n = min(a.length, b.length) - 1; n >= 0; n--) largest = max(largest, abs(a[n] - b[n]));
  return largest;
}

/** The largest second difference of stereo samples. It is small for a low tone, and large at a click. */
export function sharpestBend(pcm) {
  let largest = 0;
  for (let at = 4; at < pcm.length; at++) largest = max(largest, abs(pcm[at] - 2 * pcm[at - 2] + pcm[at - 4]));
  return largest;
}

/** How many samples late `pcm` has, at `position`, what `reference` has at `referencePosition`. Both are stereo. */
export function lateness(pcm, position, reference, referencePosition, reach = 1300) {
  let best = NaN;
  let least = Infinity;
  for (let late = -reach; late <= reach; late++) {
    let error = 0;
    for (let n = 0; n < 300 && error < least; n++) {
      error += (pcm[2 * (position + late + n)] - reference[2 * (referencePosition + n)]) ** 2;
    }
    if (error < least) {
      best = late;
      least = error;
    }
  }
  return best;
}

export function writeWav(path, pcm, { sampleRate = 48000, channels = 2, bitDepth = 24 } = {}) {
  const writer = new WavWriter(path, { sampleRate, channels, bitDepth }, { force: true });
  writer.write(pcm);
  writer.commit();
  return path;
}

/** Has ffmpeg code PCM into the file, and gives the file's bytes. */
export function ffmpegCoded(path, pcm, options, { sampleRate = 48000, channels = 2 } = {}) {
  writeFileSync(`${path}.f32`, bytesOf(pcm));
  ffmpeg('-f', 'f32le', '-ar', sampleRate, '-ac', channels, '-i', `${path}.f32`, ...options, path);
  return readFileSync(path);
}

export const ffmpegLayer2 = (path, pcm, bitRate = '192k') =>
  splitLayer2(ffmpegCoded(path, pcm, ['-c:a', 'mp2', '-b:a', bitRate]));

export const STRICT_DECODER = ['-xerror', '-f', 'mp3', '-err_detect', 'crccheck+explode', '-c:a', 'mp2float'];

/** Has ffmpeg decode frames, which go through the file. */
export function ffmpegDecoded(path, frames, decoder = STRICT_DECODER) {
  writeFileSync(path, Buffer.concat(frames));
  return floatsOf(ffmpeg(...decoder, '-i', path, '-f', 'f32le', '-'));
}

export const coded = (pcm, choices, sampleRate = 48000, channels = 2) => [
  ...encodeLayer2([pcm], chooseFormat(sampleRate, channels, choices)),
];
export const decoded = (frames, channels = 2) => gathered(decodeLayer2(frames, channels));

export function moleDecoded(frames, options = {}) {
  return gathered(new MoleDecoder({ sampleRate: 48000, channels: 2, bitDepth: 24, ...options }).decode(frames));
}

export function moleEncoded(pcm, { sampleRate = 48000, channels = 2, ...options } = {}) {
  const encoder = new MoleEncoder(
    { name: 'in.wav', sampleRate, channels, sampleCount: pcm.length / channels, chunks: [pcm] },
    options,
  );
  const frames = [...encoder.frames()];
  return { ...encoder.counts, frames, start: encoder.start };
}

export const sameBytes = (frames, others) => Buffer.concat(frames).equals(Buffer.concat(others));

/** How many of `frames` stand in one of the originals. */
export function clonesIn(frames, ...originals) {
  const known = new Set(originals.flat().map((frame) => bytesOf(frame).toString('latin1')));
  return frames.filter((frame) => known.has(bytesOf(frame).toString('latin1'))).length;
}

/** The seed and size of a property test. */
export const runs = (numRuns) => ({ seed: 11172, numRuns });
