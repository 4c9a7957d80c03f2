// Decodes and recodes one segment.
import { rangeSequenceHeader, streamCodedFrames } from '#container';
import type { SegmentOutput } from '#pipeline/job';
import type { FieldOrder } from '#support';
import {
  decodeInDisplayOrder,
  type Effort,
  type FrameToCode,
  GopFeeder,
  joinBytes,
  type PictureType,
  pictureUserData,
  type Quantiser,
  readSequenceHeader,
  type RecodedFrame,
  Recoder,
  type SequenceHeader,
  timingOf,
  VideoDecoder,
  type VideoFrame,
  Workspace,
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
  /** The buffer's level at every joint. */
  jointFullnessBits: number;
}

export interface SegmentSummary {
  /** In coded order, without their stuffing, which the join works out again. */
  frames: (Pick<RecodedFrame, 'type' | 'fields' | 'secondFieldOffset' | 'display' | 'counts'> & {
    sizeBytes: number;
  })[];
  concealedMacroblocks: number;
}

interface Bench {
  key: string;
  source: Workspace;
  output: Workspace;
  reshaper?: Reshaper;
}

/** Kept from one segment to the next, so that its memory is already mapped. */
let spareBench: Bench | undefined;

async function benchFor(source: SequenceHeader, { target, fieldOrder }: Shared): Promise<Bench> {
  const { width, height, chroma, progressiveSequence, aspectRatioInformation } = source;
  const key = JSON.stringify([width, height, chroma, progressiveSequence, aspectRatioInformation, target, fieldOrder]);
  const spare = spareBench;
  spareBench = undefined;
  if (spare?.key === key) return spare;
  const workspace = new Workspace(source);
  if (workspace.fits(target.sequence)) return { key, source: workspace, output: workspace };
  const output = new Workspace(target.sequence, workspace.kernel);
  const { Reshaper } = await import('./reshaper.js');
  return { key, source: workspace, output, reshaper: new Reshaper(source, target, fieldOrder, output) };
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

export async function transcodeSegment(shared: Shared, segment: Segment): Promise<SegmentOutput<SegmentSummary>> {
  const { name, target, effort, quantiser, jointFullnessBits } = shared;
  const { range, skip, count, types, budgetBits, drainBits = 0 } = segment;
  const source = readSequenceHeader(rangeSequenceHeader(range));
  const bench = await benchFor(source, shared);
  const { sequence, channel, gopLength } = target;
  const recoder = new Recoder(bench.output, {
    name,
    sequence,
    channel,
    effort,
    quantiser,
    gopLength,
    preserve: 'groups',
  });
  const endFullnessBits = Math.max(jointFullnessBits - drainBits, jointFullnessBits / 2);
  const run = new GopFeeder(recoder, {
    frameCount: count,
    startFullnessBits: jointFullnessBits,
    endFullnessBits,
    budgetBits,
  });
  const coded: RecodedFrame[] = [];
  let [place, concealedMacroblocks] = [-skip, 0];
  for (const frame of decodeInDisplayOrder(new VideoDecoder(source, bench.source), streamCodedFrames(range))) {
    if (place++ < 0) continue;
    const samples = bench.reshaper?.reshape(frame) ?? frame.retain();
    const decisions: Partial<FrameToCode> = types
      ? { guide: frame, type: types[place - 1] as PictureType }
      : { timing: timingOf(frame), userData: pictureUserData(frame) };
    coded.push(
      ...run.push({ samples, sequence: sequenceAt(frame, target, bench.reshaper !== undefined), ...decisions }),
    );
    samples.release();
    concealedMacroblocks += frame.concealed;
    if (place === count) break;
  }
  coded.push(...run.finish());
  recoder.close();
  spareBench = bench;
  const frames = coded.map(({ type, fields, secondFieldOffset, display, counts, data, stuffingBytes }) => ({
    type,
    fields,
    secondFieldOffset,
    display,
    counts,
    sizeBytes: data.length - stuffingBytes,
  }));
  return {
    data: joinBytes(coded.map(({ data }, n) => data.subarray(0, frames[n].sizeBytes))),
    summary: { frames, concealedMacroblocks },
  };
}
