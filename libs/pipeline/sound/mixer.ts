import { Clip, type MixFormat } from './clip.js';
import { type OffsetChange, offsetChanges, type SoundEvent, type SoundSource, splitAtOffsets } from './events.js';
import type { SharedDecoders } from './readers.js';

const GAIN_TOLERANCE = 1e-3;
/** A caller may step back this many frames. */
const KEPT_FRAMES = 2;

/**
 * Plays an edit from start to end: as samples, or, where one source plays alone and untouched, as that source's frames.
 */
export class Mixer {
  /** Where the first frame starts: at or just before the first picture, on the frame boundaries of the first clip. */
  readonly origin: number = 0;
  /** Whether the edit is more than one run of one source. */
  readonly hasJoints: boolean;
  worstOffsetSamples = 0;
  private readonly clips: Clip[];
  private readonly decoders: SharedDecoders = new Map();
  private opened = 0;
  private active: Clip[] = [];

  constructor(
    events: readonly SoundEvent[],
    sources: readonly SoundSource[],
    readonly format: MixFormat,
  ) {
    const changes: OffsetChange[][] = [];
    this.clips = events.flatMap((event) => {
      const source = sources[event.source];
      changes[event.source] ??= offsetChanges(source.track);
      const pieces = splitAtOffsets(event, changes[event.source]);
      return Array.from(pieces, ([piece, lateSamples]) => new Clip(piece, source, format, lateSamples));
    });
    // Two starts at minus infinity have no difference.
    this.clips.sort((a, b) => a.start - b.start || 0);
    this.hasJoints = this.clips.length > 1;
    const first = this.clips.find((clip) => clip.clonable);
    first?.open([], this.decoders);
    if (first) this.origin = first.frameStart;
  }

  /** The clips that can be heard between two positions, in the order in which they start. */
  clipsIn(from: number, to: number): Clip[] {
    for (; this.clips[this.opened]?.start < to; this.opened++) {
      const clip = this.clips[this.opened];
      // Letting go of it here frees its reader once it has ended.
      delete this.clips[this.opened];
      if (!clip.reader) clip.open(this.active, this.decoders);
      if (clip.clonable) clip.slipOnto(this.origin);
      this.worstOffsetSamples = Math.max(this.worstOffsetSamples, Math.abs(clip.offsetSamples));
      this.active.push(clip);
    }
    if (this.active.length === 1 && this.active[0].start < to && this.active[0].end > from) return this.active;
    this.active = this.active.filter((clip) => clip.end > from - KEPT_FRAMES * this.format.frameSamples);
    return this.active.filter((clip) => clip.start < to && clip.end > from);
  }

  /** Whether the output between two positions is just the first clip's source, at its own level in every channel. */
  isUntouched(clips: readonly Clip[], from: number, to: number): boolean {
    const first = clips[0];
    if (!first) return false;
    if (clips.length === 1 && first.event.channel === undefined) return first.fullFrom <= from && to <= first.fullTo;
    if (!clips.every((clip) => clip.isInStepWith(first))) return false;
    // Gains are straight between their corners.
    const corners = clips.flatMap(({ start, fullFrom, fullTo, end }) => [start, fullFrom, fullTo, end]);
    const positions = [from, to - 1, ...corners.filter((corner) => corner > from && corner < to)];
    for (let channel = 0; channel < this.format.channels; channel++) {
      const gainAt = (position: number): number =>
        clips.reduce((sum, clip) => sum + (clip.feeds(channel) ? clip.gainAt(position) : 0), 0);
      if (positions.some((position) => Math.abs(gainAt(position) - 1) > GAIN_TOLERANCE)) return false;
    }
    return true;
  }

  mix(position: number, count: number): Float32Array {
    const samples = new Float32Array(count * this.format.channels);
    let silentFrom = position;
    for (const clip of this.clipsIn(position, position + count)) {
      clip.addTo(samples, position, silentFrom);
      silentFrom = Math.max(silentFrom, clip.end);
    }
    return samples;
  }
}
