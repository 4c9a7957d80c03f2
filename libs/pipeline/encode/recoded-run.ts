import {
  bitsPerField,
  type FrameToCode,
  maxFullnessBits,
  type RecodedFrame,
  Recoder,
  type RecoderOptions,
  GopFeeder,
  type RunBudget,
  type VideoFrame,
  type Workspace,
} from '#video';

/** A way back to the source's buffer fullness is taken only if the frames on it keep this share of their usual bits. */
const LEAST_SHARE = 0.45;
/**
 * At a variable rate, what a frame with old decisions may take beside its old bits: on average, and in a last group.
 */
const GROWTH = 1.1;
const LAST_GROWTH = 1.5;

export interface RecodedRunStart {
  /** The last I or P frame that was written. */
  reference?: VideoFrame;
  startFullnessBits?: number;
  temporalReference?: number;
}

/** A stretch of frames that goes through the recoder, between two that are written as their original bytes. */
export class RecodedRun {
  private readonly recoder: Recoder;
  private readonly run: GopFeeder;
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
    { reference, startFullnessBits, temporalReference }: RecodedRunStart,
  ) {
    this.recoder = new Recoder(workspace, options);
    if (reference) this.recoder.setReference(reference);
    if (startFullnessBits !== undefined) this.recoder.buffer.fullnessBits = startFullnessBits;
    this.budget = { temporalReference };
    this.run = new GopFeeder(this.recoder, this.budget);
  }

  get fullnessBits(): number {
    return this.recoder.buffer.fullnessBits;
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
   * Whether, after some more B frames and an I frame of these bits, the buffer can be at a fullness without ruining any
   * of them.
   */
  canReach(endFullnessBits: number, bFrames: number, intraBits: number): boolean {
    const { channel } = this.options;
    const perFrame = 2 * bitsPerField(channel);
    const least = LEAST_SHARE * Math.min(perFrame, this.averageFrameBits);
    const beforeIntra = Math.min(
      this.fullnessBits + this.pending.length * (perFrame - least),
      maxFullnessBits(channel),
    );
    // B frames take about half the bits of the average frame.
    return (
      beforeIntra >= intraBits &&
      beforeIntra - intraBits + perFrame + bFrames * (perFrame - least / 2) >= endFullnessBits
    );
  }

  /**
   * Codes what is left, so that the buffer ends at a fullness or above; with `exactly`, at a constant rate, not above.
   */
  finish(endFullnessBits?: number, exactly = false): RecodedFrame[] {
    const { constantRate } = this.options.channel;
    const budgetBits = LAST_GROWTH * this.pending.reduce((sum, bits) => sum + bits, 0);
    const coded = this.run.finish({
      ...(endFullnessBits !== undefined && { endFullnessBits, stuffToEnd: exactly && constantRate }),
      ...(this.followsSource && !constantRate && { budgetBits }),
    });
    this.recoder.close();
    return coded;
  }
}
