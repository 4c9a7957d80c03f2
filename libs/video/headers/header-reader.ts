import { type Matrices, readMatrixExtension } from './matrices.js';
import { type GroupHeader, type PictureHeader, readGroupHeader, readPictureHeader } from './picture-header.js';
import { readSequenceUnits, type SequenceHeader } from './sequence.js';
import {
  GROUP_START,
  type HeaderUnit,
  headerUnits,
  PICTURE_CODING_EXTENSION,
  PICTURE_START,
  QUANT_MATRIX_EXTENSION,
  VideoSyntaxError,
} from './start-codes.js';

/** Everything that stands before a picture's slices, and the state that it leaves in force. */
export interface PictureHeaders {
  /** The sequence in force, whether or not its header is among `units`. */
  sequence: SequenceHeader;
  hasSequenceHeader: boolean;
  group?: GroupHeader;
  picture: PictureHeader;
  matrices: Matrices;
  /** Every header as it was sent, user data included. */
  units: HeaderUnit[];
  /** Where the first slice starts. */
  slicesOffset: number;
}

/** Reads the headers of one picture after another, and keeps the sequence and matrices in force. */
export class HeaderReader {
  private matrices: Matrices | undefined;

  constructor(public sequence?: SequenceHeader) {
    this.matrices = sequence?.matrices;
  }

  /**
   * Reads from `from` to the next picture's slices. Throws a VideoSyntaxError, and keeps its state, if they are
   * damaged.
   */
  read(data: Uint8Array, from = 0): PictureHeaders {
    const found = headerUnits(data, from);
    const units = found.units.map((unit) => ({ ...unit, bytes: new Uint8Array(unit.bytes) }));
    const sent = readSequenceUnits(units);
    const sequence = sent ?? this.sequence;
    const pictureAt = units.findIndex((unit) => unit.code === PICTURE_START);
    if (!sequence) throw new VideoSyntaxError('a picture comes before any sequence header');
    if (pictureAt < 0) throw new VideoSyntaxError('there is no picture header');

    const extensions = sequence.mpeg1 ? [] : units.slice(pictureAt);
    const coding = extensions.find((unit) => unit.extension === PICTURE_CODING_EXTENSION);
    if (!coding && !sequence.mpeg1) throw new VideoSyntaxError('there is no picture coding extension');
    const picture = readPictureHeader(units[pictureAt].bytes, coding?.bytes);
    if (sequence.progressiveSequence && picture.structure !== 'frame') {
      throw new VideoSyntaxError('a progressive sequence has a field picture');
    }
    let matrices = sent?.matrices ?? this.matrices ?? sequence.matrices;
    for (const unit of extensions) {
      if (unit.extension === QUANT_MATRIX_EXTENSION) matrices = readMatrixExtension(unit.bytes, matrices);
    }

    this.sequence = sequence;
    this.matrices = matrices;
    const groupUnit = units.findLast((unit) => unit.code === GROUP_START);
    const group = groupUnit && readGroupHeader(groupUnit.bytes);
    return {
      sequence,
      hasSequenceHeader: Boolean(sent),
      group,
      picture,
      matrices,
      units,
      slicesOffset: found.slicesOffset,
    };
  }
}
