import type { FrameFormat } from '#support';
import type { SequenceParameters } from './parameter-sets.js';
import { type PictureDamage, PictureDecoder } from './picture-decoder.js';
import { PictureOrder } from './picture-order.js';
import { References, wrapped } from './references.js';
import { resetsNumbering, type Slice } from './slice-header.js';

/** A decoded frame. Its samples last until the next is asked for. */
export interface H264Frame extends PictureDamage {
  samples: Uint8Array;
  format: FrameFormat;
  /** Set for a repeat of the frame before, in the place of one that was lost. */
  isLost: boolean;
}

interface WaitingFrame {
  frame: number;
  count: number;
  sequence: SequenceParameters;
  damage: PictureDamage;
  /** How many frames were lost just after it. */
  repeats: number;
}

/** A longer jump in frame_num is taken for a damaged header or a splice, and not for lost frames. */
const MAX_LOST_FRAMES = 12;

/** Decodes the pictures of one size, and gives them in display order. */
class SequenceDecoder {
  private readonly references = new References();
  private readonly order = new PictureOrder();
  private readonly waiting: WaitingFrame[] = [];
  private latest: WaitingFrame | undefined;

  constructor(readonly pictures: PictureDecoder) {}

  *decode(slices: Slice[]): Generator<H264Frame> {
    const { pictures, references, waiting } = this;
    const [head] = slices;
    if (head.idrId === undefined) yield* this.fillGap(head);
    else references.clear();
    if (head.idrId !== undefined || resetsNumbering(head)) yield* this.show(0);

    const previous = this.latest?.frame ?? 0;
    const frame = pictures.spareFrame([previous, ...references.frames(), ...waiting.map((entry) => entry.frame)]);
    const damage = pictures.decode(
      frame,
      slices,
      (slice) => references.list(slice, previous || pictures.grey),
      previous,
    );
    if (head.unit.isReference) references.mark(frame, head);
    this.latest = { frame, count: this.order.next(head), sequence: head.sequence, damage, repeats: 0 };
    waiting.push(this.latest);
    yield* this.show(head.sequence.reorderFrames);
  }

  /** Gives frames until no more than `keep` are waiting. */
  *show(keep: number): Generator<H264Frame> {
    this.waiting.sort((a, b) => a.count - b.count);
    for (const entry of this.waiting.splice(0, this.waiting.length - keep)) {
      yield {
        samples: this.pictures.samples(entry.frame, entry.sequence),
        format: entry.sequence.format,
        ...entry.damage,
        isLost: false,
      };
      yield* this.repeat(entry, entry.repeats);
    }
  }

  private *repeat({ frame, sequence }: WaitingFrame, times: number): Generator<H264Frame> {
    for (let n = 0; n < times; n++) {
      yield { samples: this.pictures.samples(frame, sequence), format: sequence.format, slices: [], isLost: true };
    }
  }

  /**
   * H.264 8.2.5.2. Where the stream does not allow gaps the frames were lost, and the last one is shown again for each.
   */
  private *fillGap({ frameNumber, sequence }: Slice): Generator<H264Frame> {
    const { references, latest } = this;
    if (!latest || references.previousNumber === undefined || frameNumber === references.previousNumber) return;
    const missing = wrapped(frameNumber - references.previousNumber - 1, sequence);
    for (let back = Math.min(missing, sequence.maxReferences); back > 0; back--) {
      references.slide(latest.frame, wrapped(frameNumber - back, sequence), sequence);
    }
    if (sequence.allowsGaps || missing > MAX_LOST_FRAMES) return;
    if (this.waiting.includes(latest)) latest.repeats += missing;
    else yield* this.repeat(latest, missing);
  }
}

/** Decodes pictures, each given as its slices, into frames in display order. */
export function* decodePictures(pictures: Iterable<Slice[]>): Generator<H264Frame> {
  let decoder: SequenceDecoder | undefined;
  for (const slices of pictures) {
    const { columns, rows } = slices[0].sequence;
    if (decoder?.pictures.columns !== columns || decoder.pictures.rows !== rows) {
      if (decoder) yield* decoder.show(0);
      decoder = new SequenceDecoder(new PictureDecoder(columns, rows));
    }
    yield* decoder.decode(slices);
  }
  if (decoder) yield* decoder.show(0);
}
