/** In scale factor steps. Rounding, filters and limiters give up to about 1, and other sound 2 or more. */
const UNLIKE_MEAN_CHANGE = 1.4;
/** Frames this far apart are compared: far enough for a note to have changed. */
const LAG_FRAMES = 8;
const MIN_BANDS = 4;
const MIN_FRAMES = 10;

/**
 * Judges whether PCM is the sound that some records describe. Gain and equalisation move a sub-band's level away from
 * its scale factors steadily; other sound moves it differently from moment to moment.
 */
export class Likeness {
  private readonly recent: (number | undefined)[][] = [];
  private like = 0;
  private unlike = 0;

  /** Whether most of the frames judged are of other sound. */
  get isOtherSound(): boolean {
    return this.unlike >= MIN_FRAMES && this.unlike > 2 * this.like;
  }

  addExactFrame(): void {
    this.like++;
  }

  addFrame(levelChanges: (number | undefined)[]): void {
    const earlier = this.recent.push(levelChanges) > LAG_FRAMES ? this.recent.shift() : undefined;
    const moves = levelChanges.flatMap((change, unit) => {
      const before = earlier?.[unit];
      return change === undefined || before === undefined ? [] : [change - before];
    });
    if (moves.length < MIN_BANDS) return;
    // A fade or a compressor moves all sub-bands together.
    const common = moves.sort((a, b) => a - b)[moves.length >> 1];
    if (moves.reduce((sum, move) => sum + Math.abs(move - common), 0) / moves.length > UNLIKE_MEAN_CHANGE) {
      this.unlike++;
    } else this.like++;
  }
}
