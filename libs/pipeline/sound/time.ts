import { TICKS_PER_SECOND } from '#container';

export function ticksToSamples(ticks: number, sampleRate: number): number {
  return (ticks * sampleRate) / TICKS_PER_SECOND;
}

export function samplesToTicks(samples: number, sampleRate: number): number {
  return (samples * TICKS_PER_SECOND) / sampleRate;
}
