// Decodes and recodes one segment.
import type { SegmentOutput } from '#pipeline/job';
import { type CodedSummary, packFrames } from '#pipeline/join';
import { withSegmentContext } from '#pipeline/segment';
import { decodeRange, rangeSequence } from '#pipeline/source';
import type { FieldOrder } from '#support';
import {
  type Effort,
  type FrameToCode,
  GopFeeder,
  type PictureType,
  pictureUserData,
  type Quantiser,
  type RecodedFrame,
  Recoder,
  type SequenceHeader,
  timingOf,
  type VideoFrame,
} from '#video';
import { Reshaper } from './reshaper.js';
import type { Segment } from './segments.js';
import type { Target } from './target.js';

export interface Shared {
  /** What messages call the source. */
  name: string;
  target: Target;
  fieldOrder: FieldOrder;
  effort?: Effort;
  quantiser?: Quantiser;
  /** The buffer's fullness at every joint. */
  jointFullnessBits: number;
}

export interface SegmentSummary extends CodedSummary {
  concealedMacroblocks: number;
}

/** The output's sequence header at a frame: the aspect follows the source's, unless the picture was scaled to it. */
function sequenceAt(frame: VideoFrame, { sequence, croppedLines }: Target, reshaped: boolean): SequenceHeader {
  const source = frame.pictures[0].headers.sequence;
  const scaled = source.width !== sequence.width || source.height - croppedLines !== sequence.height;
  const sameKind =
    source.mpeg1 === sequence.mpeg1 && source.aspectRatioInformation > 1 === sequence.aspectRatioInformation > 1;
  const follows = !scaled && sameKind;
  return {
    ...sequence,
    ...(follows && { aspectRatioInformation: source.aspectRatioInformation }),
    ...(!reshaped && { display: source.display }),
  };
}

export function transcodeSegment(shared: Shared, segment: Segment): Promise<SegmentOutput<SegmentSummary>> {
  const { name, target, fieldOrder, effort, quantiser, jointFullnessBits } = shared;
  const { range, skip, count, types, budgetBits, drainBits = 0 } = segment;
  const { sequence, channel, gopLength } = target;
  const source = rangeSequence(range);
  const shape = [source.width, source.height, source.chroma, source.progressiveSequence, source.aspectRatioInformation];
  return withSegmentContext([shape, target, fieldOrder], (context) => {
    const input = context.workspaceOf(source);
    const output = context.workspaceOf(sequence);
    const reshaper =
      output === input ? undefined : context.tool('reshaper', () => new Reshaper(source, target, fieldOrder, output));
    const recoder = new Recoder(output, { name, sequence, channel, effort, quantiser, gopLength, preserve: 'groups' });
    const endFullnessBits = Math.max(jointFullnessBits - drainBits, jointFullnessBits / 2);
    const feeder = new GopFeeder(recoder, {
      frameCount: count,
      startFullnessBits: jointFullnessBits,
      endFullnessBits,
      budgetBits,
    });
    const coded: RecodedFrame[] = [];
    let place = -skip;
    let concealedMacroblocks = 0;
    for (const frame of decodeRange(range, input)) {
      if (place++ < 0) continue;
      const samples = reshaper?.reshape(frame) ?? frame.retain();
      const decisions: Partial<FrameToCode> = types
        ? { guide: frame, type: types[place - 1] as PictureType }
        : { timing: timingOf(frame), userData: pictureUserData(frame) };
      coded.push(
        ...feeder.push({ samples, sequence: sequenceAt(frame, target, reshaper !== undefined), ...decisions }),
      );
      samples.release();
      concealedMacroblocks += frame.concealed;
      if (place === count) break;
    }
    coded.push(...feeder.finish());
    recoder.close();
    const { data, summary } = packFrames(coded);
    return { data, summary: { ...summary, concealedMacroblocks } };
  });
}
