import { Clip, type MixFormat } from './clip.js';
import { type OffsetChange, offsetChanges, type SoundEvent, type SoundSource, splitAtOffsets } from './events.js';

const GAIN_TOLERANCE = 1e-3;
/** A caller may step back this many frames. */
const KEPT_FRAMES = 2;

/** Plays an edit from start to end: as samples, or, where one source plays alone and untouched, as that source's frames. */
export class Mixer {
  /** Where the first frame starts: at or just before the first picture, on the frame boundaries of the first clip. */
  readonly origin: number = 0;
  /** Whether the edit is more than one run of one source. */
  readonly hasJoints: boolean;
  worstOffsetSamples = 0;
  private readonly clips: Clip[];
  private opened = 0;
  private active: Clip[] = [];

  constructor(events: readonly SoundEvent[], sources: readonly SoundSource[], readonly format: MixFormat) {
    const changes: OffsetChange[][] = [];
    this.clips = events
      .flatMap((event) => [...splitAtOffsets(event, (changes[event.source] ??= offsetChanges(sources[event.source].track)))])
      .map(([event, lateSamples]) => new Clip(event, sources[event.source], format, lateSamples))
      .sort((a, b) => a.corners[0] - b.corners[0] || 0);
    this.hasJoints = this.clips.length > 1;
    const first = this.clips.find((clip) => clip.clonable);
    first?.open([]);
    if (first) this.origin = first.frameStart;
  }

  /** The clips that can be heard between two positions, in the order in which they start. */
  clipsIn(from: number, to: number): Clip[] {
    for (; this.clips[this.opened]?.corners[0] < to; this.opened++) {
      const clip = this.clips[this.opened];
      // Letting go of it here frees its reader once it has ended.
      delete this.clips[this.opened];
      if (!clip.reader) clip.open(this.active);
      if (clip.clonable) clip.slipOnto(this.origin);
      this.worstOffsetSamples = Math.max(this.worstOffsetSamples, Math.abs(clip.offsetSamples));
      this.active.push(clip);
    }
    if (this.active.length === 1 && this.active[0].corners[0] < to && this.active[0].corners[3] > from) return this.active;
    this.active = this.active.filter((clip) => clip.corners[3] > from - KEPT_FRAMES * this.format.frameSamples);
    return this.active.filter((clip) => clip.corners[0] < to && clip.corners[3] > from);
  }

  /** Whether the output between two positions is just the first clip's source, at its own level in every channel. */
  isUntouched(clips: readonly Clip[], from: number, to: number): boolean {
    const [first] = clips;
    if (!first) return false;
    if (clips.length === 1 && first.event.channel === undefined) return first.corners[1] <= from && to <= first.corners[2];
    if (!clips.every((clip) => clip.isInStepWith(first))) return false;
    // Gains are straight between their corners.
    const positions = [from, to - 1, ...clips.flatMap((clip) => clip.corners).filter((corner) => corner > from && corner < to)];
    for (let channel = 0; channel < this.format.channels; channel++) {
      const gainAt = (position: number): number => clips.reduce((sum, clip) => sum + (clip.feeds(channel) ? clip.gainAt(position) : 0), 0);
      if (positions.some((position) => Math.abs(gainAt(position) - 1) > GAIN_TOLERANCE)) return false;
    }
    return true;
  }

  mix(position: number, count: number): Float32Array {
    const samples = new Float32Array(count * this.format.channels);
    for (const clip of this.clipsIn(position, position + count)) clip.addTo(samples, position);
    return samples;
  }
}
