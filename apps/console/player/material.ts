import type { Clock } from '../assets/clock.js';
import type { UnitStore } from './unit-store.js';

/** Layer II frames. */
export interface SoundTrack {
  units: UnitStore;
  sampleRate: number;
  channels: number;
}

export interface SoundPosition {
  track: SoundTrack;
  seconds: number;
}

/** What a player plays: an asset's proxy, or an edit of several. */
export interface Material {
  readonly frames: number;
  readonly framesPerSecond: number;
  readonly clock: Clock;
  /** The size to paint at, in samples. */
  readonly width: number;
  readonly height: number;
  /** The shape to show it at. */
  readonly aspect: number;
  /** Whether `paint` has all that it needs. */
  has(frame: number): boolean;
  load(frame: number): Promise<unknown>;
  paint(frame: number, context: CanvasRenderingContext2D): void;
  /** `position` is in frames, and need not be whole. */
  soundAt(position: number): SoundPosition | undefined;
}
