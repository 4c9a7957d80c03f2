// How long each frame is shown, and which of its fields first.
import { type Rational, rational } from '#support';
import { fieldsShown, type FrameTiming, type SequenceHeader } from '#video';

type Scan = Pick<SequenceHeader, 'frameRate' | 'progressiveSequence'>;

/** The mean field periods of a film frame under 3:2 pulldown; a progressive sequence repeats whole frames. */
export function filmFields({ progressiveSequence }: Scan): number {
  return progressiveSequence ? 5 : 2.5;
}

/** The rate of the film in a sequence, if it is one that pulldown serves. */
export function filmRate(scan: Scan): Rational | undefined {
  const rate = rational(4 * scan.frameRate.numerator, 2 * filmFields(scan) * scan.frameRate.denominator);
  return Math.round(rate.numerator / rate.denominator) === 24 ? rate : undefined;
}

/** Follows an output's frames in display order, so that its top and bottom fields come by turns (H.262 6.3.10). */
export class Cadence {
  /** How many frames were shown a field longer or shorter, to meet another field order. */
  parityChanges = 0;
  droppedFrames = 0;
  private topIsNext: boolean | undefined;
  /** How many field periods longer the output is than its baseband. */
  private leadFields = 0;

  /** `usual` is the baseband's own timing, and `fieldsPerFrame` is 2 unless the baseband is film. */
  constructor(
    private readonly progressiveSequence: boolean,
    private readonly usual: FrameTiming,
    private readonly fieldsPerFrame: number,
  ) {}

  /**
   * Takes a frame, to be left out, if it would add a field to an output that is long already. That keeps the sound in
   * step.
   */
  drops(own: FrameTiming | undefined): boolean {
    const timing = own ?? this.unguided();
    const surplus =
      this.fieldsPerFrame === 2 && this.leadFields > 0 && !timing.repeatFirstField && this.clashes(timing);
    if (!surplus) return false;
    this.leadFields -= 2;
    this.droppedFrames++;
    return true;
  }

  /** Takes a frame that is copied, or whose own timing is known to fit. */
  follow(timing: FrameTiming): void {
    this.topIsNext = timing.topFieldFirst !== timing.repeatFirstField;
    if (this.fieldsPerFrame !== 2) {
      this.leadFields += fieldsShown(timing, this.progressiveSequence) - this.fieldsPerFrame;
    }
  }

  /**
   * Takes a frame to be coded, and gives its timing: `own` itself wherever that fits. A frame that starts on the wrong
   * field is shown for one field more, or one less, and so ends as it did in its source.
   */
  fit(own: FrameTiming | undefined): FrameTiming {
    let timing = own ?? this.unguided();
    if (this.clashes(timing)) {
      timing = {
        topFieldFirst: !timing.topFieldFirst,
        repeatFirstField: !timing.repeatFirstField,
        progressiveFrame: true,
      };
      if (this.fieldsPerFrame === 2) this.leadFields += timing.repeatFirstField ? 1 : -1;
      this.parityChanges++;
    }
    this.follow(timing);
    return timing;
  }

  private clashes({ topFieldFirst }: FrameTiming): boolean {
    return !this.progressiveSequence && topFieldFirst !== (this.topIsNext ?? topFieldFirst);
  }

  private unguided(): FrameTiming {
    const isFilm = this.fieldsPerFrame !== 2;
    const isBehind = this.leadFields < 0;
    if (this.progressiveSequence) {
      return { topFieldFirst: isFilm && isBehind, repeatFirstField: isFilm, progressiveFrame: true };
    }
    if (!isFilm && !this.usual.progressiveFrame) return this.usual;
    return { topFieldFirst: this.topIsNext ?? true, repeatFirstField: isFilm && isBehind, progressiveFrame: true };
  }
}
