// Keys the frames of one segment.
import { rangeSequenceHeader, streamCodedFrames } from '#container';
import { InputError } from '#support';
import { countTreatments, type Picture, readSequenceHeader, type SequenceHeader } from '#video';
import type { SegmentOutput } from '../runner/job.js';
import { assemble, type KeyedPicture } from './assemble.js';
import { type Austerity, Ledger, NO_AUSTERITY } from './ledger.js';
import { PictureKeyer, type Totals } from './picture-keyer.js';
import { SheetReader } from './sheet-reader.js';
import type { Sheet } from './sheet.js';
import { type Studio, withStudio } from './studio.js';
import type { FramePlan, LogoSegment, LogoShared, LogoSummary, Room } from './types.js';

const MOST_ATTEMPTS = 8;

interface Result extends KeyedPicture {
  totals: Totals;
  statuses: Uint8Array;
  damaged: boolean;
}

/** Puts a picture's own headers before its new slices. The last picture of a frame takes whatever follows it. */
function withHeaders(sheet: Sheet, { startOffset, endOffset, headers }: Picture, slices: Uint8Array, room: Room, last: boolean): KeyedPicture {
  const source = sheet.source.codedData();
  const content = Buffer.concat([source.subarray(startOffset, headers.slicesOffset), slices]);
  const trailer = source.slice(last ? endOffset : source.length);
  const extraBits = 8 * (content.length - (endOffset - startOffset));
  return { content, trailer, extraBits, room, vbvDelay: headers.picture.vbvDelay, bitRate: headers.sequence.bitRate };
}

/** One pass over a segment. */
class Attempt {
  readonly ledger: Ledger;
  private readonly reader: SheetReader;

  constructor(private readonly studio: Studio, private readonly segment: LogoSegment, sequence: SequenceHeader, austerity: Austerity) {
    this.ledger = new Ledger(segment, austerity);
    this.reader = new SheetReader(sequence, studio.workspace);
  }

  /** Gives the pictures of each frame after the lead-in. */
  run(): Result[][] {
    const { range, frames, leadIn } = this.segment;
    const results: Result[][] = [];
    let n = 0;
    for (const coded of streamCodedFrames(range)) {
      const sheet = this.reader.open(coded);
      if (n >= leadIn) results.push(this.keyFrame(sheet, frames[n], frames[n + 1]));
      else if (n === 0) this.keyFrame(sheet, frames[n], frames[n + 1]);
      n++;
    }
    this.reader.close();
    return results;
  }

  private keyFrame(sheet: Sheet, { rooms, logo }: FramePlan, next: FramePlan | undefined): Result[] {
    // Damaged headers can make the index and the decoder differ on whether a frame is two fields.
    const pictures = sheet.pictures.slice(0, rooms.length);
    const results = pictures.map((picture, n) => {
      const { header, headers } = picture;
      // H.262 7.6.3.6: dual prime is for P pictures with no B picture between them and their reference.
      const mayUseDualPrime = header.type === 'P' && !header.framePredFrameDct && next?.type !== 'B';
      const surroundings = { directions: this.reader.directions(picture), mayUseDualPrime };
      const keyer = new PictureKeyer(this.studio, sheet, picture, headers.units.length ? logo : undefined, surroundings);
      const terms = this.ledger.terms(keyer.sourceScale);
      const keyed = withHeaders(sheet, picture, keyer.code(terms), rooms[n], n === pictures.length - 1);
      const { totals, scale, lost } = keyer;
      this.ledger.record(terms, { extraBits: keyed.extraBits, spentBits: totals.spentBits, scale, yielded: totals.yielded > 0 });
      return { ...keyed, totals, statuses: keyer.finish(), damaged: lost > 0 || !headers.units.length };
    });
    if (pictures.length < rooms.length) this.ledger.record(this.ledger.terms(1), { extraBits: 0, spentBits: 0, scale: 1, yielded: true });
    return results;
  }
}

function summarise(results: Result[][], ledger: Ledger, constantRate: boolean, columns: number): SegmentOutput<LogoSummary> {
  const { data, sizesBytes, debtsBits } = assemble(results.flat(), constantRate, ledger.takenOverBits, ledger.handedOnBits);
  const summary: LogoSummary = { frames: [], copiedSlices: 0, rewrittenSlices: 0, damagedFrames: 0 };
  let at = 0;
  for (const pictures of results) {
    const frame = { ...countTreatments(pictures.map(({ statuses }) => statuses), columns), sizeBytes: 0, debtBits: debtsBits[at], yielded: 0 };
    for (const { totals } of pictures) {
      frame.sizeBytes += sizesBytes[at++];
      frame.yielded += totals.yielded;
      summary.copiedSlices += totals.copiedSlices;
      summary.rewrittenSlices += totals.rewrittenSlices;
    }
    summary.frames.push(frame);
    summary.damagedFrames += Number(pictures.some(({ damaged }) => damaged));
  }
  return { data, summary };
}

/** An attempt that breaks the buffer is made again, on harder terms. */
export function keySegment({ name, overlays, constantRate }: LogoShared, segment: LogoSegment): SegmentOutput<LogoSummary> {
  const sequence = readSequenceHeader(rangeSequenceHeader(segment.range));
  return withStudio(sequence, overlays, (studio) => {
    for (let tries = 0, austerity = NO_AUSTERITY; tries < MOST_ATTEMPTS; tries++) {
      const attempt = new Attempt(studio, segment, sequence, austerity);
      const results = attempt.run();
      const remedy = attempt.ledger.remedy();
      if (!remedy) return summarise(results, attempt.ledger, constantRate, studio.workspace.columns);
      austerity = remedy;
    }
    throw new InputError(`${name}: its rate leaves no room for this logo after coded frame ${segment.range.first}; use a smaller one`);
  });
}
