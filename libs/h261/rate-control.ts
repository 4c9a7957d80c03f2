/** A channel, and the pictures to be sent on it. */
export interface RatePlan {
  bitRate: number;
  picturesPerSecond: number;
  maxPictureBits: number;
  /**
   * Where it is known, the sender's buffer is empty at the end, so that the stream is no longer than its rate allows.
   */
  pictureCount?: number;
}

/** The state of the sender's buffer before a picture. */
export interface BufferState {
  backlogBits: number;
  /** A smaller picture would need stuffing. */
  leastBits: number;
}

/** The longest that bits wait in the sender's buffer. */
const BUFFER_SECONDS = 1;
/** The share of the buffer that is kept full, so that easy pictures can lend to hard ones and the reverse. */
const RESTING_SHARE = 0.6;
const FIRST_PICTURE_SHARE = 0.9;
/** A backlog that is off its resting size is put right over this long. */
const RECOVERY_SECONDS = 2.5;
/** Near the end, the backlog may be no more than this share of each picture to come can pay off. */
const REPAYABLE_SHARE = 0.25;
/** A picture's bits fall about as this power of its coarseness. */
const STEEPNESS = 1.3;
const FINEST = 0.7;
/** Coarse enough that nothing optional is sent. */
const COARSEST = 4000;
const FIRST_GUESS = 12;
const MAX_ATTEMPTS = 8;

/**
 * Chooses each picture's coarseness: its quantiser, as a real number that goes on past 31 by pricing bits ever higher.
 * Coarseness changes slowly, for steady quality, and a picture is coded again only when it would not fit the buffer.
 */
export class RateControl {
  private readonly shareBits: number;
  private readonly capacityBits: number;
  /** The recent pictures' bits at a coarseness of one. */
  private complexity = 0;
  private coarseness = FIRST_GUESS;
  private picture = 0;

  constructor(private readonly plan: RatePlan) {
    this.shareBits = Math.min(plan.bitRate / plan.picturesPerSecond, plan.maxPictureBits);
    this.capacityBits = this.shareBits * plan.picturesPerSecond * BUFFER_SECONDS;
  }

  /**
   * Calls `attempt`, which codes the next picture and gives its bits, until one suits. The last call is the one to
   * keep.
   */
  codePicture(buffer: BufferState, attempt: (coarseness: number) => number): void {
    const { least, target, most } = this.boundsOf(buffer);
    const predicted = this.complexity ? (this.complexity / target) ** (1 / STEEPNESS) : this.coarseness;
    let coarseness = Math.min(Math.max(predicted, this.coarseness / 1.5, FINEST), this.coarseness * 1.5, COARSEST);
    let tooFine = 0;
    let tooCoarse = Infinity;
    let bits = attempt(coarseness);
    for (let attempts = 1; ; attempts++) {
      const canImprove =
        bits > most ? coarseness < COARSEST : bits < least && coarseness > FINEST && attempts < MAX_ATTEMPTS;
      if (!canImprove) break;
      if (bits > most) tooFine = coarseness;
      else tooCoarse = coarseness;
      const aim = bits > most ? Math.max(target, 0.9 * most) : Math.min(target, 1.1 * least);
      const guess = coarseness * (bits / Math.min(aim, (3 * most + least) / 4)) ** (1 / STEEPNESS);
      if (attempts >= MAX_ATTEMPTS - 1) {
        coarseness = tooCoarse < Infinity && tooCoarse > coarseness ? tooCoarse : coarseness * 2;
      } else coarseness = guess > tooFine && guess < tooCoarse ? guess : Math.sqrt(tooFine * tooCoarse);
      coarseness = Math.min(Math.max(coarseness, FINEST), COARSEST);
      bits = attempt(coarseness);
    }
    this.learn(bits, coarseness, target);
  }

  private learn(bits: number, coarseness: number, target: number): void {
    // One picture, such as the first of a scene, says little of those that follow.
    const measured = Math.min(bits, 2.5 * target) * coarseness ** STEEPNESS;
    if (this.picture) this.complexity += (measured - this.complexity) * Math.max(1 / this.picture, 0.25);
    this.coarseness = Math.min(coarseness, 100);
    this.picture++;
  }

  private boundsOf({ backlogBits, leastBits }: BufferState): { least: number; target: number; most: number } {
    const { shareBits, capacityBits, plan } = this;
    const later =
      plan.pictureCount && plan.pictureCount > this.picture ? plan.pictureCount - this.picture - 1 : Infinity;
    const allowedBacklog = Math.min(capacityBits, later * REPAYABLE_SHARE * shareBits);
    const most = Math.max(1, Math.min(plan.maxPictureBits, shareBits + allowedBacklog - backlogBits));
    if (!this.picture) {
      const target = Math.min(shareBits + FIRST_PICTURE_SHARE * allowedBacklog, 0.95 * most);
      return { least: 0.9 * target, target, most: Math.min(most, 1.1 * target) };
    }
    const horizon = Math.min(later + 1, Math.max(2, RECOVERY_SECONDS * plan.picturesPerSecond));
    const resting = RESTING_SHARE * Math.min(capacityBits, (later + 1 - horizon) * REPAYABLE_SHARE * shareBits);
    const target = Math.min(shareBits + (resting - backlogBits) / horizon, 0.97 * most);
    return { least: 0.92 * Math.min(leastBits, most), target: Math.max(target, 1), most };
  }
}
