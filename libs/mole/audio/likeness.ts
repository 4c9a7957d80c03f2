/** In scale factor steps. Rounding and the first coder's noise give well under this, and other sound well over it. */
const UNLIKE_MEAN_CHANGE = 0.95;
const MIN_BANDS = 4;
const MIN_FRAMES = 10;

/**
 * Judges whether PCM is the sound that some records describe. Gain and equalisation move a sub-band's level away from its
 * scale factors steadily; other sound moves it differently from one frame to the next.
 */
export class Likeness {
  private previous: (number | undefined)[] = [];
  private like = 0;
  private unlike = 0;

  /** Whether most of the frames judged are of other sound. */
  get isOtherSound(): boolean {
    return this.unlike >= MIN_FRAMES && this.unlike > 2 * this.like;
  }

  addExactFrame(): void {
    this.like++;
    this.previous = [];
  }

  addFrame(levelChanges: (number | undefined)[]): void {
    const moves = levelChanges.flatMap((change, unit) => {
      const before = this.previous[unit];
      return change === undefined || before === undefined ? [] : [change - before];
    });
    this.previous = levelChanges;
    if (moves.length < MIN_BANDS) return;
    // A fade or a compressor moves all sub-bands together.
    const common = moves.sort((a, b) => a - b)[moves.length >> 1];
    if (moves.reduce((sum, move) => sum + Math.abs(move - common), 0) / moves.length > UNLIKE_MEAN_CHANGE) this.unlike++;
    else this.like++;
  }
}
