// The PCM that is coded where another tool has joined two pieces of sound.
import { FRAME_SAMPLES, TAIL_SAMPLES } from '#audio';

/**
 * A cut's discontinuity must stand this far above every other in the stretch searched. Natural attacks ring, and do
 * not.
 */
const CUT_PROMINENCE = 2.5;
const CUT_WIDTH_SAMPLES = 3;
const DIP_SAMPLES = 64;

/** The sample at which the waveform jumps, as it does at a hard cut, if there is one such from `first` on. */
export function findHardCut(samples: Float32Array, channels: number, first: number): number | undefined {
  const bends = new Float32Array(samples.length / channels);
  for (let at = 2 * channels; at < samples.length; at++) {
    bends[Math.floor(at / channels)] += Math.abs(samples[at] - 2 * samples[at - channels] + samples[at - 2 * channels]);
  }
  const cut = bends.reduce((best, bend, n) => (bend > bends[best] ? n : best), 0);
  const others = bends.reduce(
    (most, bend, n) => (Math.abs(n - cut) < CUT_WIDTH_SAMPLES ? most : Math.max(most, bend)),
    0,
  );
  return cut >= first && bends[cut] > CUT_PROMINENCE * others ? cut : undefined;
}

/** A copy of the samples that fades out just before `cut` and in just after it, as an editor would make it. */
export function dipped(samples: Float32Array, channels: number, cut: number): Float32Array {
  const result = samples.slice();
  const end = Math.min(cut + DIP_SAMPLES, samples.length / channels);
  for (let n = Math.max(cut - DIP_SAMPLES, 0); n < end; n++) {
    const gain = Math.sin((Math.PI / 2) * ((n - cut + 0.5) / DIP_SAMPLES)) ** 2;
    for (let at = n * channels; at < (n + 1) * channels; at++) result[at] *= gain;
  }
  return result;
}

/**
 * A window that starts as `outgoing` and ends as `incoming`. It changes only between the previous frame's tail and the
 * next frame's start, so that the frames on either side, each coded from one of the two, cancel its aliasing.
 */
export function crossFaded(outgoing: Float32Array, incoming: Float32Array, channels: number): Float32Array {
  const result = incoming.slice();
  for (let at = 0; at < FRAME_SAMPLES * channels; at++) {
    const progress = Math.max(Math.floor(at / channels) - TAIL_SAMPLES, 0) / (FRAME_SAMPLES - TAIL_SAMPLES);
    result[at] = outgoing[at] + (incoming[at] - outgoing[at]) * Math.sin((Math.PI / 2) * progress) ** 2;
  }
  return result;
}
