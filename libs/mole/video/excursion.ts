import {
  bitsPerField,
  type FrameToCode,
  fullLevelBits,
  type RecodedFrame,
  Recoder,
  type RecoderOptions,
  RecodeRun,
  type RunBudget,
  type VideoFrame,
  type Workspace,
} from '#video';

/** A way back to the source's buffer level is taken only if the frames on it keep this share of their usual bits. */
const LEAST_SHARE = 0.45;
/**
 * At a variable rate, what a frame with old decisions may take beside its old bits: on average, and in a last group.
 */
const GROWTH = 1.1;
const LAST_GROWTH = 1.5;

export interface ExcursionStart {
  /** The last I or P frame that was written. */
  reference?: VideoFrame;
  startLevelBits?: number;
  temporalReference?: number;
}

/** A stretch of frames that goes through the recoder, between two that are written as their original bytes. */
export class Excursion {
  private readonly recoder: Recoder;
  private readonly run: RecodeRun;
  private readonly budget: RunBudget;
  /** The bits that each frame not yet coded would usually take. */
  private readonly pending: number[] = [];
  private pushed = 0;
  private pushedBits = 0;

  /** `followsSource`: a variable rate rises and falls with the source's, and does not hold to the average. */
  constructor(
    workspace: Workspace,
    private readonly options: RecoderOptions,
    private readonly averageFrameBits: number,
    private readonly followsSource: boolean,
    { reference, startLevelBits, temporalReference }: ExcursionStart,
  ) {
    this.recoder = new Recoder(workspace, options);
    if (reference) this.recoder.setReference(reference);
    if (startLevelBits !== undefined) this.recoder.buffer.levelBits = startLevelBits;
    this.budget = { temporalReference };
    this.run = new RecodeRun(this.recoder, this.budget);
  }

  get levelBits(): number {
    return this.recoder.buffer.levelBits;
  }

  /** `oldBits` is what the frame took in its source. Gives any frames now coded. */
  push(frame: FrameToCode, oldBits?: number): RecodedFrame[] {
    const bits = this.followsSource && oldBits ? GROWTH * oldBits : this.averageFrameBits;
    this.pending.push(bits);
    this.pushedBits += bits;
    if (!this.options.channel.constantRate) this.budget.averageFrameBits = this.pushedBits / ++this.pushed;
    const coded = this.run.push(frame);
    this.pending.splice(0, coded.length);
    return coded;
  }

  /**
   * Whether, after some more B frames and an I frame of these bits, the buffer can be at a level without ruining any of
   * them.
   */
  canReach(endLevelBits: number, bFrames: number, intraBits: number): boolean {
    const { channel } = this.options;
    const perFrame = 2 * bitsPerField(channel);
    const least = LEAST_SHARE * Math.min(perFrame, this.averageFrameBits);
    const beforeIntra = Math.min(this.levelBits + this.pending.length * (perFrame - least), fullLevelBits(channel));
    // B frames take about half the bits of the average frame.
    return (
      beforeIntra >= intraBits && beforeIntra - intraBits + perFrame + bFrames * (perFrame - least / 2) >= endLevelBits
    );
  }

  /** Codes what is left, so that the buffer ends at a level or above; with `exactly`, at a constant rate, not above. */
  finish(endLevelBits?: number, exactly = false): RecodedFrame[] {
    const { constantRate } = this.options.channel;
    const budgetBits = LAST_GROWTH * this.pending.reduce((sum, bits) => sum + bits, 0);
    const coded = this.run.finish({
      ...(endLevelBits !== undefined && { endLevelBits, stuffToEnd: exactly && constantRate }),
      ...(this.followsSource && !constantRate && { budgetBits }),
    });
    this.recoder.close();
    return coded;
  }
}
