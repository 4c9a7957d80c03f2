// Writes the keyed segments between the frames that the logo does not reach, and reports.
import { passThrough, type VideoMedia, type VideoTrack } from '#container';
import type { Plan, SegmentOutput } from '#pipeline/job';
import { copiedFrames, inPlaceOf, type Joiner, writeProgramme } from '#pipeline/join';
import { ignoresItsBuffer } from './headroom.js';
import type { LogoShared, LogoSummary } from './model.js';
import type { LogoSpec } from './options.js';
import type { LogoReport } from './report.js';
import { findShowing, gainsOf } from './showing.js';

type Outputs = AsyncIterable<SegmentOutput<LogoSummary>>;

function sumOf<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + value(item), 0);
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function warningsOf(media: VideoMedia, yielded: LogoReport['yielded'], damagedFrames: number): string[] {
  const warnings: string[] = [];
  if (yielded.macroblocks) {
    const where = `${counted(yielded.macroblocks, 'untouched macroblock')} in ${counted(yielded.frames, 'frame')}`;
    warnings.push(
      `the logo needed more bits than its macroblocks had, so ${where} gave some up to keep the buffer legal`,
    );
  }
  if (damagedFrames) {
    warnings.push(`the picture under the logo is damaged in ${counted(damagedFrames, 'frame')}; repair it first`);
  }
  if (ignoresItsBuffer(media.video)) {
    warnings.push('has frames larger than its own decoder buffer, so the logo was given no limit on bits');
  }
  return warnings.map((warning) => `${media.name}: ${warning}`);
}

function copy(video: VideoTrack, first: number, end: number, joiner: Joiner): void {
  for (const [frame, { bufferBits }] of copiedFrames(video, first, end)) {
    joiner.add({ ...frame, settled: { fullnessBits: bufferBits } });
  }
}

function joinSegment(video: VideoTrack, { data, summary }: SegmentOutput<LogoSummary>, joiner: Joiner): void {
  let offset = 0;
  for (const { sizeBytes, pictures, counts, debtBits } of summary.frames) {
    const source = video.frames[joiner.frameCount];
    const frame = inPlaceOf(video, source, data.subarray(offset, offset + sizeBytes), counts);
    joiner.add({ ...frame, settled: { fullnessBits: source.bufferBits - debtBits, pictures } });
    offset += sizeBytes;
  }
}

export async function joinLogo(
  { spec, shared }: Plan<LogoSpec, LogoShared>,
  media: VideoMedia,
  outputs: Outputs,
): Promise<LogoReport> {
  const { video } = media;
  const summaries: LogoSummary[] = [];
  const options = { force: spec.force, durable: spec.durable, ...passThrough(media), raster: video.format };
  const { macroblocks, pictures, warnings } = await writeProgramme(spec.output, options, async (joiner) => {
    copy(video, 0, shared.first, joiner);
    for await (const output of outputs) {
      joinSegment(video, output, joiner);
      summaries.push(output.summary);
    }
    copy(video, shared.end, video.frames.length, joiner);
  });
  const keyed = summaries.flatMap((summary) => summary.frames);
  const yielded = {
    macroblocks: sumOf(keyed, (frame) => frame.yielded),
    frames: sumOf(keyed, (frame) => Number(frame.yielded > 0)),
  };
  const damagedFrames = sumOf(summaries, (summary) => summary.damagedFrames);
  const showing = findShowing(media, spec);
  const { x, y, width, height } = shared.overlays[0];
  return {
    type: 'logo',
    output: spec.output,
    warnings: [...media.warnings, ...warningsOf(media, yielded, damagedFrames), ...warnings],
    area: { x, y, width, height },
    frames: video.frames.filter((frame) => gainsOf(showing, frame)).length,
    from: video.timecodeAt(showing.from),
    slices: {
      copied: sumOf(summaries, (summary) => summary.copiedSlices),
      rewritten: sumOf(summaries, (summary) => summary.rewrittenSlices),
    },
    yielded,
    macroblocks,
    pictures,
  };
}
