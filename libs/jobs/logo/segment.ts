// Keys the frames of one segment.
import { streamCodedFrames } from '#container';
import type { SegmentOutput } from '#pipeline/job';
import { PartialDecoder, type PartialFrame, withSegmentContext } from '#pipeline/segment';
import { rangeSequence } from '#pipeline/source';
import { InputError } from '#support';
import { countTreatments, type MacroblockCounts, type Picture, type SequenceHeader } from '#video';
import { type Austerity, KeyingBudget, NO_AUSTERITY } from './keying-budget.js';
import { KeyingTools } from './keying-tools.js';
import type { LogoSegment, LogoShared, LogoSummary, VbvHeadroom } from './model.js';
import { PictureKeyer, type Surroundings } from './picture-keyer.js';
import { type KeyedPicture, settlePictures } from './stuffing.js';

const MOST_ATTEMPTS = 8;

/** One pass over a segment. */
class Attempt {
  readonly budget: KeyingBudget;
  private readonly decoder: PartialDecoder;
  private readonly pictures: KeyedPicture[] = [];
  private readonly summary: LogoSummary = { frames: [], copiedSlices: 0, rewrittenSlices: 0, damagedFrames: 0 };
  /** For each frame, the place in `pictures` after its last. */
  private readonly frameEnds: number[] = [];

  constructor(
    private readonly tools: KeyingTools,
    private readonly segment: LogoSegment,
    sequence: SequenceHeader,
    austerity: Austerity,
  ) {
    this.budget = new KeyingBudget(segment, austerity);
    this.decoder = new PartialDecoder(sequence, tools.workspace);
  }

  run(): void {
    const { range, leadIn } = this.segment;
    let n = 0;
    this.tools.bytes.resize(0);
    for (const coded of streamCodedFrames(range)) {
      const partial = this.decoder.open(coded);
      if (n === 0 || n >= leadIn) this.keyFrame(partial, n, n >= leadIn);
      n++;
    }
    this.decoder.close();
  }

  /** Its data is a view of `tools.bytes`. */
  output(constantRate: boolean): SegmentOutput<LogoSummary> {
    const { tools, pictures, budget, summary, frameEnds } = this;
    const settled = settlePictures(pictures, constantRate, budget.takenOverBits, budget.handedOnBits);
    summary.frames.forEach((frame, n) => {
      const own = settled.slice(frameEnds[n - 1] ?? 0, frameEnds[n]);
      frame.pictures = own;
      frame.debtBits = own[0].debtBits;
    });
    return { data: tools.bytes.resize(tools.bytes.length), summary };
  }

  private keyFrame(partial: PartialFrame, place: number, given: boolean): void {
    const { tools, budget, summary } = this;
    const { headrooms, logo } = this.segment.frames[place];
    // Damaged headers can make the index and the decoder differ on whether a frame is two fields.
    const count = Math.min(partial.pictures.length, headrooms.length);
    const startBytes = tools.bytes.length;
    let yielded = 0;
    let damaged = false;
    for (let n = 0; n < count; n++) {
      const picture = partial.pictures[n];
      const readable = picture.headers.units.length > 0;
      const keyer = new PictureKeyer(
        tools,
        partial,
        picture,
        readable ? logo : undefined,
        this.surroundings(picture, place),
      );
      const terms = budget.terms(keyer.sourceScale);
      const slices = keyer.code(terms);
      const { totals } = keyer;
      const extraBits = 8 * (slices.length - (picture.endOffset - picture.headers.slicesOffset));
      budget.record(terms, { extraBits, spentBits: totals.spentBits, scale: keyer.scale, yielded: totals.yielded > 0 });
      keyer.finish();
      if (!given) continue;
      this.append(partial, picture, slices, extraBits, headrooms[n], n === count - 1);
      yielded += totals.yielded;
      damaged ||= keyer.lost > 0 || !readable;
      summary.copiedSlices += totals.copiedSlices;
      summary.rewrittenSlices += totals.rewrittenSlices;
    }
    if (count < headrooms.length) {
      budget.record(budget.terms(1), { extraBits: 0, spentBits: 0, scale: 1, yielded: true });
    }
    if (!given) return;
    const sizeBytes = tools.bytes.length - startBytes;
    summary.frames.push({ sizeBytes, pictures: [], counts: this.countMacroblocks(partial), debtBits: 0, yielded });
    summary.damagedFrames += Number(damaged);
    this.frameEnds.push(this.pictures.length);
  }

  private surroundings(picture: Picture, place: number): Surroundings {
    const { type, framePredFrameDct } = picture.header;
    // H.262 7.6.3.6: dual prime is for P pictures with no B picture between them and their reference.
    const mayUseDualPrime = type === 'P' && !framePredFrameDct && this.segment.frames[place + 1]?.type !== 'B';
    return { directions: this.decoder.directions(picture), mayUseDualPrime };
  }

  /** A picture keeps its own headers, and with them its captions and AFD. A frame's last takes whatever follows it. */
  private append(
    partial: PartialFrame,
    picture: Picture,
    slices: Uint8Array,
    extraBits: number,
    headroom: VbvHeadroom,
    last: boolean,
  ): void {
    const { startOffset, endOffset, headers } = picture;
    const { bytes } = this.tools;
    const source = partial.source.codedData();

    bytes.append(source.subarray(startOffset, headers.slicesOffset));
    bytes.append(slices);
    if (last) bytes.append(source.subarray(endOffset));
    this.pictures.push({
      sizeBytes: headers.slicesOffset - startOffset + slices.length,
      extraBits,
      headroom,
      vbvDelay: headers.picture.vbvDelay,
      bitRate: headers.sequence.bitRate,
    });
  }

  private countMacroblocks({ pictures }: PartialFrame): MacroblockCounts {
    const { statuses, workspace } = this.tools;
    const views = pictures.map(({ macroblockCount }, n) =>
      workspace.kernel.bytes(statuses + n * macroblockCount, macroblockCount),
    );
    return countTreatments(views, workspace.columns);
  }
}

/** An attempt that breaks the buffer is made again, on harder terms. */
export function keySegment(
  { name, overlays, constantRate }: LogoShared,
  segment: LogoSegment,
): Promise<SegmentOutput<LogoSummary>> {
  const sequence = rangeSequence(segment.range);
  const { width, height, chroma, progressiveSequence } = sequence;
  return withSegmentContext([width, height, chroma, progressiveSequence, overlays], (context) => {
    const tools = context.tool('keying', () => new KeyingTools(context.workspaceOf(sequence), overlays));
    for (let tries = 0, austerity = NO_AUSTERITY; tries < MOST_ATTEMPTS; tries++) {
      const attempt = new Attempt(tools, segment, sequence, austerity);
      attempt.run();
      const remedy = attempt.budget.remedy();
      if (!remedy) return attempt.output(constantRate);
      austerity = remedy;
    }
    throw new InputError(
      `${name}: its rate leaves no room for this logo after coded frame ${segment.range.first}; use a smaller one`,
    );
  });
}
