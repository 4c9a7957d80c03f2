import type { SequenceParameters } from './parameter-sets.js';
import { type Marking, resetsNumbering, type Slice } from './slice-header.js';

interface ShortTerm {
  frame: number;
  frameNumber: number;
}

/** The frames kept for reference, by their addresses, and the lists made of them (H.264 8.2.4-5). */
export class References {
  /** The newest first. */
  private shortTerm: ShortTerm[] = [];
  private readonly longTerm = new Map<number, number>();
  /** The frame_num of the last reference picture; absent before the first. */
  previousNumber: number | undefined;

  frames(): number[] {
    return [...this.shortTerm.map(({ frame }) => frame), ...this.longTermInOrder().map(([, frame]) => frame)];
  }

  private longTermInOrder(): [index: number, frame: number][] {
    return [...this.longTerm].sort(([a], [b]) => a - b);
  }

  clear(): void {
    this.shortTerm = [];
    this.longTerm.clear();
    this.previousNumber = undefined;
  }

  /** RefPicList0. `substitute` stands for each frame that is not there. */
  list({ referenceCount, listChanges, frameNumber, sequence }: Slice, substitute: number): number[] {
    // Frames that fill a gap in the numbering share an address, so entries are told apart by name.
    const entries = new Map<string, number>([
      ...this.shortTerm.map((entry) => [`short ${entry.frameNumber}`, entry.frame] as const),
      ...this.longTermInOrder().map(([index, frame]) => [`long ${index}`, frame] as const),
    ]);
    let names = [...entries.keys()].slice(0, referenceCount);
    let number = frameNumber;
    listChanges.forEach((change, place) => {
      if ('step' in change) number = wrapped(number + change.step, sequence);
      const name = 'step' in change ? `short ${number}` : `long ${change.longTermIndex}`;
      const later = names.slice(place).filter((other) => other !== name);
      names = [...names.slice(0, place), name, ...later].slice(0, referenceCount);
    });
    return Array.from({ length: referenceCount }, (_, place) => entries.get(names[place]) ?? substitute);
  }

  /** Keeps a frame by the sliding window (8.2.5.3). */
  slide(frame: number, frameNumber: number, sequence: SequenceParameters): void {
    this.shortTerm = [{ frame, frameNumber }, ...this.shortTerm.filter((entry) => entry.frameNumber !== frameNumber)];
    this.shortTerm.splice(Math.max(1, sequence.maxReferences - this.longTerm.size));
    this.previousNumber = frameNumber;
  }

  /** Keeps a decoded reference picture as its slices ask. */
  mark(frame: number, slice: Slice): void {
    const markings = slice.markings ?? [];
    for (const marking of markings) this.apply(marking, frame, slice);
    const frameNumber = resetsNumbering(slice) ? 0 : slice.frameNumber;
    if (markings.some(({ action }) => action === 'keepAsLong')) this.previousNumber = frameNumber;
    else this.slide(frame, frameNumber, slice.sequence);
  }

  private takeShortTerm(back: number, slice: Slice): number | undefined {
    const place = this.shortTerm.findIndex(
      ({ frameNumber }) => frameNumber === wrapped(slice.frameNumber - back, slice.sequence),
    );
    return place < 0 ? undefined : this.shortTerm.splice(place, 1)[0].frame;
  }

  private apply(marking: Marking, current: number, slice: Slice): void {
    const taken = 'back' in marking ? this.takeShortTerm(marking.back, slice) : undefined;
    if (marking.action === 'makeLong' && taken !== undefined) this.longTerm.set(marking.index, taken);
    if (marking.action === 'keepAsLong') this.longTerm.set(marking.index, current);
    if (marking.action === 'dropLong') this.longTerm.delete(marking.index);
    if (marking.action === 'reset') this.clear();
    if (marking.action === 'limitLong') {
      for (const index of this.longTerm.keys()) if (index >= marking.count) this.longTerm.delete(index);
    }
  }
}

/** A frame number, brought into its range. */
export function wrapped(frameNumber: number, sequence: SequenceParameters): number {
  return frameNumber & ((1 << sequence.frameNumberBits) - 1);
}
