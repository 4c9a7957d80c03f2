import type { SideUnit } from '#container';
import { TICKS_PER_SECOND } from '#support';

export function ticksToSamples(ticks: number, sampleRate: number): number {
  return (ticks * sampleRate) / TICKS_PER_SECOND;
}

export function samplesToTicks(samples: number, sampleRate: number): number {
  return (samples * TICKS_PER_SECOND) / sampleRate;
}

/** A unit of `count` samples from the sample `start`. */
export function timedUnit(data: Uint8Array, start: number, count: number, sampleRate: number): SideUnit {
  return { timeTicks: samplesToTicks(start, sampleRate), durationTicks: samplesToTicks(count, sampleRate), data };
}
