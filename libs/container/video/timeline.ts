import { lastOrFirst, lastWhere, TICKS_PER_SECOND } from '#support';
import type { FrameEntry } from '../model/media.js';
import { clockDifference } from '../payload/pes.js';

/** How many later stamps must agree before a stamp that is out of step counts as a jump rather than as noise. */
const WITNESSES = 3;
/** How much further from its place in the file a unit may be put, in order to land within an epoch. */
const EPOCH_PREFERENCE_TICKS = 3 * TICKS_PER_SECOND;

/** A stretch of the programme over which the source's clock runs without a jump. */
export interface Epoch {
  /** Where it starts: in the file, and in ticks from the first displayed frame. */
  fromOffset: number;
  startTicks: number;
  /** What the clock would read at the first displayed frame. */
  clockAtZero: number;
}

/** A frame that has a PTS. */
export interface Stamp {
  offset: number;
  timeTicks: number;
  pts: number;
}

/** Splits stamps, in display order, where the clock jumps by more than `toleranceTicks`. */
export function findEpochs(stamps: readonly Stamp[], toleranceTicks: number): Epoch[] {
  const agrees = ({ pts, timeTicks }: Stamp, clockAtZero: number): boolean =>
    Math.abs(clockDifference(pts - timeTicks - clockAtZero)) <= toleranceTicks;
  const epochs: Epoch[] = [];
  for (let n = 0; n < stamps.length; n++) {
    const stamp = stamps[n];
    if (epochs.length > 0 && agrees(stamp, epochs[epochs.length - 1].clockAtZero)) continue;
    const clockAtZero = stamp.pts - stamp.timeTicks;
    const witnesses = stamps.slice(n + 1, n + 1 + WITNESSES);
    if (witnesses.length < WITNESSES || !witnesses.every((witness) => agrees(witness, clockAtZero))) continue;
    epochs.push({ fromOffset: stamp.offset, startTicks: stamp.timeTicks, clockAtZero });
  }
  return epochs.length || !stamps.length
    ? epochs
    : [{ fromOffset: 0, startTicks: 0, clockAtZero: stamps[0].pts - stamps[0].timeTicks }];
}

/** Relates the source's clock, places in the file, and time from the first displayed frame. */
export class Timeline {
  private readonly firstPts: number;

  /** With no frames, as for sound alone, time starts at the first stamp that is asked about. */
  constructor(
    private readonly frames: readonly FrameEntry[] = [],
    private readonly epochs: Epoch[] = [],
  ) {
    this.firstPts = Math.round(epochs[0]?.clockAtZero ?? 0);
  }

  get hasVideo(): boolean {
    return this.frames.length > 0;
  }

  /** Whether there are pictures that have stamps. */
  get isStamped(): boolean {
    return this.hasVideo && this.epochs.length > 0;
  }

  /** The decoding time of the video that travels at a place in the file. */
  timeAtOffset(offset: number): number {
    if (!this.hasVideo) return 0;
    return lastOrFirst(this.frames, (frame) => frame.offset <= offset).dts - this.firstPts;
  }

  /** Where the video that is decoded at a time starts; Infinity from the last frame on. */
  offsetAtTime(ticks: number): number {
    const n = this.frameDecodedAt(ticks);
    return n === this.frames.length - 1 ? Infinity : this.frames[Math.max(0, n)].packetOffset;
  }

  /**
   * The place in the file from which to read, so as to miss nothing that travels with the video decoded from a time on.
   */
  seekOffset(ticks: number): number {
    const n = this.frameDecodedAt(ticks);
    return n > 0 ? this.frames[n].packetOffset : 0;
  }

  private frameDecodedAt(ticks: number): number {
    return lastWhere(this.frames.length, (n) => this.frames[n].dts - this.firstPts <= ticks);
  }

  /** The source's clock at a time. */
  clockAt(ticks: number): number {
    if (this.epochs.length === 0) return ticks;
    return ticks + lastOrFirst(this.epochs, (epoch) => epoch.startTicks <= ticks).clockAtZero;
  }

  /** The time of a PTS found near a place in the file; undefined if it falls in a gap that was closed up. */
  timeOfStamp(pts: number, offset: number): number | undefined {
    const { epochs } = this;
    if (epochs.length === 0) epochs.push({ fromOffset: 0, startTicks: 0, clockAtZero: pts });
    const local = this.timeAtOffset(offset);
    const distanceIn = (n: number): number => clockDifference(pts - epochs[n].clockAtZero - local);
    if (epochs.length === 1) return local + distanceIn(0);
    // Near a jump, a side stream may be on either side of it, as it does not travel exactly with its pictures.
    const last = lastWhere(epochs.length, (n) => epochs[n].fromOffset <= offset);
    const here = Math.max(0, last);
    const nearby = [here, here + 1, here - 1]
      .filter((n) => epochs[n])
      .sort((a, b) => Math.abs(distanceIn(a)) - Math.abs(distanceIn(b)));
    const chosen = nearby.find((n) => {
      const ticks = local + distanceIn(n);
      return (n === 0 || ticks >= epochs[n].startTicks) && !(ticks >= epochs[n + 1]?.startTicks);
    });
    if (
      chosen === undefined ||
      Math.abs(distanceIn(chosen)) > Math.abs(distanceIn(nearby[0])) + EPOCH_PREFERENCE_TICKS
    ) {
      return undefined;
    }
    return local + distanceIn(chosen);
  }
}
