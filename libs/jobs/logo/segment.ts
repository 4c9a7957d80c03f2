// Keys the frames of one segment.
import { rangeSequenceHeader, streamCodedFrames } from '#container';
import { InputError } from '#support';
import { countTreatments, type MacroblockCounts, type Picture, readSequenceHeader, type SequenceHeader } from '#video';
import type { SegmentOutput } from '#pipeline/job';
import { assemble, type KeyedPicture } from './assemble.js';
import { type Austerity, Ledger, NO_AUSTERITY } from './keying-budget.js';
import { PictureKeyer, type Surroundings } from './picture-keyer.js';
import { PartialDecoder } from '#pipeline/segment';
import type { PartialFrame } from '#pipeline/segment';
import { type Studio, withStudio } from './keying-tools.js';
import type { LogoSegment, LogoShared, LogoSummary, Room } from './types.js';

const MOST_ATTEMPTS = 8;

/** One pass over a segment. */
class Attempt {
  readonly ledger: Ledger;
  private readonly reader: PartialDecoder;
  private readonly pictures: KeyedPicture[] = [];
  private readonly summary: LogoSummary = { frames: [], copiedSlices: 0, rewrittenSlices: 0, damagedFrames: 0 };
  /** For each frame, the place in `pictures` after its last. */
  private readonly frameEnds: number[] = [];

  constructor(
    private readonly studio: Studio,
    private readonly segment: LogoSegment,
    sequence: SequenceHeader,
    austerity: Austerity,
  ) {
    this.ledger = new Ledger(segment, austerity);
    this.reader = new PartialDecoder(sequence, studio.workspace);
  }

  run(): void {
    const { range, leadIn } = this.segment;
    let n = 0;
    this.studio.bytes.resize(0);
    for (const coded of streamCodedFrames(range)) {
      const partial = this.reader.open(coded);
      if (n === 0 || n >= leadIn) this.keyFrame(partial, n, n >= leadIn);
      n++;
    }
    this.reader.close();
  }

  /** Its data is a view of `studio.bytes`. */
  output(constantRate: boolean): SegmentOutput<LogoSummary> {
    const { studio, pictures, ledger, summary, frameEnds } = this;
    const { data, sizesBytes, debtsBits } = assemble(
      studio.bytes,
      pictures,
      constantRate,
      ledger.takenOverBits,
      ledger.handedOnBits,
    );
    let at = 0;
    summary.frames.forEach((frame, n) => {
      frame.debtBits = debtsBits[at];
      while (at < frameEnds[n]) frame.sizeBytes += sizesBytes[at++];
    });
    return { data, summary };
  }

  private keyFrame(partial: PartialFrame, place: number, given: boolean): void {
    const { studio, ledger, summary } = this;
    const { rooms, logo } = this.segment.frames[place];
    // Damaged headers can make the index and the decoder differ on whether a frame is two fields.
    const count = Math.min(partial.pictures.length, rooms.length);
    let yielded = 0;
    let damaged = false;
    for (let n = 0; n < count; n++) {
      const picture = partial.pictures[n];
      const readable = picture.headers.units.length > 0;
      const keyer = new PictureKeyer(
        studio,
        partial,
        picture,
        readable ? logo : undefined,
        this.surroundings(picture, place),
      );
      const terms = ledger.terms(keyer.sourceScale);
      const slices = keyer.code(terms);
      const { totals } = keyer;
      const extraBits = 8 * (slices.length - (picture.endOffset - picture.headers.slicesOffset));
      ledger.record(terms, { extraBits, spentBits: totals.spentBits, scale: keyer.scale, yielded: totals.yielded > 0 });
      keyer.finish();
      if (!given) continue;
      this.append(partial, picture, slices, extraBits, rooms[n], n === count - 1);
      yielded += totals.yielded;
      damaged ||= keyer.lost > 0 || !readable;
      summary.copiedSlices += totals.copiedSlices;
      summary.rewrittenSlices += totals.rewrittenSlices;
    }
    if (count < rooms.length) ledger.record(ledger.terms(1), { extraBits: 0, spentBits: 0, scale: 1, yielded: true });
    if (!given) return;
    const { cloned, refitted, fresh, map } = this.countMacroblocks(partial);
    summary.frames.push({ cloned, refitted, fresh, map, yielded, sizeBytes: 0, debtBits: 0 });
    summary.damagedFrames += Number(damaged);
    this.frameEnds.push(this.pictures.length);
  }

  private surroundings(picture: Picture, place: number): Surroundings {
    const { type, framePredFrameDct } = picture.header;
    // H.262 7.6.3.6: dual prime is for P pictures with no B picture between them and their reference.
    const mayUseDualPrime = type === 'P' && !framePredFrameDct && this.segment.frames[place + 1]?.type !== 'B';
    return { directions: this.reader.directions(picture), mayUseDualPrime };
  }

  /** A picture keeps its own headers, and with them its captions and AFD. A frame's last takes whatever follows it. */
  private append(
    partial: PartialFrame,
    picture: Picture,
    slices: Uint8Array,
    extraBits: number,
    room: Room,
    last: boolean,
  ): void {
    const { startOffset, endOffset, headers } = picture;
    const { bytes } = this.studio;
    const source = partial.source.codedData();
    const trailerBytes = last ? source.length - endOffset : 0;
    bytes.append(source.subarray(startOffset, headers.slicesOffset));
    bytes.append(slices);
    if (trailerBytes) bytes.append(source.subarray(endOffset));
    const contentBytes = headers.slicesOffset - startOffset + slices.length;
    this.pictures.push({
      contentBytes,
      trailerBytes,
      extraBits,
      room,
      vbvDelay: headers.picture.vbvDelay,
      bitRate: headers.sequence.bitRate,
    });
  }

  private countMacroblocks({ pictures }: PartialFrame): MacroblockCounts {
    const { statuses, workspace } = this.studio;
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
): SegmentOutput<LogoSummary> {
  const sequence = readSequenceHeader(rangeSequenceHeader(segment.range));
  return withStudio(sequence, overlays, (studio) => {
    for (let tries = 0, austerity = NO_AUSTERITY; tries < MOST_ATTEMPTS; tries++) {
      const attempt = new Attempt(studio, segment, sequence, austerity);
      attempt.run();
      const remedy = attempt.ledger.remedy();
      if (!remedy) return attempt.output(constantRate);
      austerity = remedy;
    }
    throw new InputError(
      `${name}: its rate leaves no room for this logo after coded frame ${segment.range.first}; use a smaller one`,
    );
  });
}
