import { checkMotionSize } from '#motion';
import { type FrameFormat, frameIterator, type FrameSource, type GappedSource, type Rational } from '#support';
import { FrameInterpolator } from './frame-interpolator.js';

/** Reads a source's distinct pictures in order, and keeps those still wanted. */
class PictureWindow {
  framesRead = 0;
  private ended = false;
  private picturesRead = 0;
  private readonly held = new Map<number, Uint8Array>();
  private readonly spare: Uint8Array[] = [];
  private readonly frames: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;

  constructor(private readonly source: GappedSource) {
    this.frames = frameIterator(source);
  }

  get lastPicture(): number {
    return this.picturesRead - 1;
  }

  /** Reads until it has the pictures wanted and more than `frame` frames, or the source ends. */
  async advance(wanted: number[], frame: number): Promise<void> {
    const { codedFrames } = this.source;
    while (!this.ended && (this.lastPicture < Math.max(...wanted) || this.framesRead <= frame)) {
      const next = await this.frames.next();
      if (next.done) {
        this.ended = true;
        return;
      }
      const nextDistinct = codedFrames ? codedFrames[this.picturesRead] : this.picturesRead;
      if (this.framesRead === nextDistinct) this.keep(next.value, wanted);
      this.framesRead++;
    }
  }

  /** Past the end, the last picture holds. */
  picture(index: number): Uint8Array {
    const picture = this.held.get(Math.min(index, this.lastPicture));
    if (!picture) throw new Error(`picture ${index} of ${this.source.name} is no longer held`);
    return picture;
  }

  async close(): Promise<void> {
    await this.frames.return?.();
  }

  private keep(frame: Uint8Array, wanted: number[]): void {
    for (const [index, old] of this.held) {
      // The two latest stay, as the next frame's fields may lie before this one's second.
      if (wanted.includes(index) || index >= this.picturesRead - 2) continue;
      this.held.delete(index);
      this.spare.push(old);
    }
    const copy = this.spare.pop() ?? new Uint8Array(frame.length);
    copy.set(frame);
    this.held.set(this.picturesRead++, copy);
  }
}

/** An 8-bit source at another frame rate, of the same duration. Skipped pictures are interpolated too. */
export class RetimedFrames implements FrameSource {
  readonly name: string;
  readonly format: FrameFormat;
  readonly frameCount: number | undefined;
  readonly frames: AsyncIterable<Uint8Array>;
  /** What has been read and made so far. */
  readonly counts = { sourceFrames: 0, frames: 0, interpolated: 0 };
  private readonly interpolator: FrameInterpolator;
  /** Source frames to an output frame. */
  private readonly step: Rational;
  private picture = 0;

  constructor(
    private readonly source: GappedSource,
    frameRate: Rational,
  ) {
    checkMotionSize(source.name, source.format);
    const from = source.format.frameRate;
    this.name = source.name;
    this.format = { ...source.format, frameRate };
    this.step = {
      numerator: from.numerator * frameRate.denominator,
      denominator: from.denominator * frameRate.numerator,
    };
    this.frameCount = source.frameCount && Math.ceil((source.frameCount * this.step.denominator) / this.step.numerator);
    this.interpolator = new FrameInterpolator(source.format);
    this.frames = this.make();
  }

  /** The source frames at which a new scene was found to begin. */
  get cuts(): number[] {
    return [...this.interpolator.cuts].map((picture) => this.source.codedFrames?.[picture] ?? picture);
  }

  private async *make(): AsyncGenerator<Uint8Array> {
    const { counts, interpolator, step } = this;
    const speed = step.numerator / step.denominator;
    const window = new PictureWindow(this.source);
    try {
      for (; ; counts.frames++) {
        const frame = (counts.frames * step.numerator) / step.denominator;
        const position = this.positionOf(frame);
        const needed = interpolator.framesNeeded(position, speed);
        await window.advance(needed, frame);
        counts.sourceFrames = window.framesRead;
        if (frame >= window.framesRead) return;
        const made = interpolator.frameAt(position, (index) => window.picture(index), speed);
        const isBetween = new Set(needed.map((index) => Math.min(index, window.lastPicture))).size > 1;
        if (isBetween && !interpolator.cuts.has(needed[0] + 1)) counts.interpolated++;
        yield made;
      }
    } finally {
      await window.close();
    }
  }

  /** An instant, in source frames, as a position among the distinct pictures. Instants must come in order. */
  private positionOf(frame: number): number {
    const coded = this.source.codedFrames;
    if (!coded) return frame;
    while (coded[this.picture + 1] <= frame) this.picture++;
    const [before, after = Infinity] = coded.slice(this.picture, this.picture + 2);
    return this.picture + (frame - before) / (after - before);
  }
}
