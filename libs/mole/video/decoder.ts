// MPEG video to baseband that carries its decisions:
//
//   const decoder = new VideoMoleDecoder(sequence, { rate, fieldOrder: 'tff' });
//   for (const samples of decoder.decode(codedFrames)) ...
import { type FieldOrder, type FrameFormat, rational } from '#support';
import type { CodedInput, SequenceHeader } from '#video';
import { type DescribedFrame, Describer } from './describer.js';
import { basebandFormat, isSitedByField, packPictureData, type SourceRate } from './frame-notes.js';
import type { LevelCounts } from './level-counts.js';
import { ACTIVE_WIDTHS, STUDIO_WIDTH } from './narrow-filters.js';
import { thumbnailOf, type VideoSideFileWriter } from './side-file.js';
import { StudioPicture } from './studio-picture.js';

export interface VideoMoleDecoderOptions {
  rate: SourceRate;
  fieldOrder: FieldOrder;
  /** 8-bit samples in the stream's own chroma format, with no MOLE in them. */
  plain?: boolean;
  /** Brings a picture of one of the `ACTIVE_WIDTHS` to 720 samples. */
  widened?: boolean;
  /** Holds the samples to the values that SDI carries. Not with `plain`. */
  limited?: boolean;
  side?: VideoSideFileWriter;
}

export interface VideoMoleDecoderCounts extends LevelCounts {
  concealedMacroblocks: number;
  /**
   * Frames that will not come back as the same bytes: damaged ones, and those for whose corrections there is no room.
   */
  inexactFrames: number;
}

export class VideoMoleDecoder {
  readonly format: FrameFormat;
  private readonly describer: Describer;
  private readonly studio: StudioPicture | undefined;
  private rollingCount: number | undefined;
  private concealedMacroblocks = 0;
  private inexactFrames = 0;

  constructor(
    sequence: SequenceHeader,
    private readonly options: VideoMoleDecoderOptions,
  ) {
    const { rate, plain, widened, limited, side } = options;
    this.describer = new Describer(sequence, { rate, inBand: !plain, side: side !== undefined, limited });
    this.format = basebandFormat(sequence, options.fieldOrder, rate);
    if (plain) return;
    const { width, height, sampleAspect } = this.format;
    this.studio = new StudioPicture(this.describer.workspace.kernel, width, height, widened);
    this.format = { ...this.format, chroma: '422', bitDepth: 10 };
    if (!widened) return;
    this.format.width = STUDIO_WIDTH;
    this.format.sampleAspect = rational(
      sampleAspect.numerator * width,
      sampleAspect.denominator * (ACTIVE_WIDTHS.get(width) ?? width),
    );
  }

  get counts(): VideoMoleDecoderCounts {
    return {
      concealedMacroblocks: this.concealedMacroblocks,
      ...this.describer.levels,
      inexactFrames: this.inexactFrames,
    };
  }

  /** Gives frames of `format` in display order, each valid until the next is asked for. */
  *decode(input: Iterable<CodedInput>): Generator<Uint8Array> {
    for (const described of this.describer.frames(input)) {
      const { frame, notes, side } = described;
      this.concealedMacroblocks += frame.concealed;
      this.options.side?.write(notes && side && { notes, pictures: side, thumbnail: thumbnailOf(frame) });
      const carried = !this.studio || this.bury(this.studio, described);
      if ((this.studio || this.options.side) && !(carried && notes?.clonable)) this.inexactFrames++;
      yield this.studio?.publish() ?? frame.samples();
    }
    this.options.side?.finish();
  }

  /** Says whether the whole MOLE fitted. */
  private bury(studio: StudioPicture, { frame, notes, inBand }: DescribedFrame): boolean {
    studio.raise(this.describer.shown(frame), isSitedByField(frame.pictures[0].headers));
    if (!notes || !inBand) return false;
    // Two streams decoded side by side must not count in step.
    const count = this.rollingCount ?? (notes.identity ^ notes.rate.averageBitRate) & 0xffff;
    this.rollingCount = (count + studio.cellCount) & 0xffff;
    return studio.bury(packPictureData(notes), inBand, frame.workspace, count) === 0;
  }
}
