// Writes the keyed segments between the frames that the logo does not reach, and reports.
import { passThrough, streamCodedFrames, type VideoMedia } from '#container';
import type { FrameReport, Plan, SegmentOutput } from '#pipeline/job';
import { ProgrammeWriter } from '#pipeline/sink';
import { macroblockRows } from '#video';
import { ignoresItsBuffer } from './headroom.js';
import type { LogoSpec } from './options.js';
import type { LogoReport } from './report.js';
import { findShowing, gainsOf } from './showing.js';
import type { LogoShared, LogoSummary } from './types.js';

type Outputs = AsyncIterable<SegmentOutput<LogoSummary>>;

async function writeProgramme(
  { spec, shared }: Plan<LogoSpec, LogoShared>,
  media: VideoMedia,
  outputs: Outputs,
): Promise<[LogoSummary[], string[]]> {
  const { video } = media;
  const writer = new ProgrammeWriter(spec.output, { force: spec.force, durable: spec.durable, ...passThrough(media) });
  const copy = (first: number, end: number): void => {
    if (first < end) for (const { data } of streamCodedFrames(video.range(first, end))) writer.write(data);
  };
  try {
    const summaries: LogoSummary[] = [];
    if (!video.frames[0].hasSequenceHeader) writer.write(video.sequences[video.frames[0].sequence].header);
    copy(0, shared.first);
    for await (const { data, summary } of outputs) {
      writer.write(data);
      summaries.push(summary);
    }
    copy(shared.end, video.frames.length);
    return [summaries, writer.finish().warnings];
  } finally {
    writer.discard();
  }
}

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
  if (damagedFrames)
    warnings.push(`the picture under the logo is damaged in ${counted(damagedFrames, 'frame')}; repair it first`);
  if (ignoresItsBuffer(media.video))
    warnings.push('has frames larger than its own decoder buffer, so the logo was given no limit on bits');
  return warnings.map((warning) => `${media.name}: ${warning}`);
}

export async function joinLogo(
  plan: Plan<LogoSpec, LogoShared>,
  media: VideoMedia,
  outputs: Outputs,
): Promise<LogoReport> {
  const { spec, shared } = plan;
  const { video } = media;
  const [summaries, writerWarnings] = await writeProgramme(plan, media, outputs);
  const keyed = summaries.flatMap((summary) => summary.frames);
  const [columns, rows] = [Math.ceil(video.format.width / 16), macroblockRows(video.format)];
  const pictures = video.displayed.map(({ type, coded, sizeBytes, bufferBits }): FrameReport => {
    const frame = keyed[coded - shared.first];
    if (!frame) return { type, bits: 8 * sizeBytes, bufferBits, cloned: columns * rows, refitted: 0, fresh: 0 };
    const { cloned, refitted, fresh, map } = frame;
    return { type, bits: 8 * frame.sizeBytes, bufferBits: bufferBits - frame.debtBits, cloned, refitted, fresh, map };
  });
  const [cloned, refitted, fresh] = (['cloned', 'refitted', 'fresh'] as const).map((name) =>
    sumOf(pictures, (picture) => picture[name]),
  );
  const yielded = {
    macroblocks: sumOf(keyed, (frame) => frame.yielded),
    frames: sumOf(keyed, (frame) => Number(frame.yielded > 0)),
  };
  const showing = findShowing(media, spec);
  const { x, y, width, height } = shared.overlays[0];
  return {
    type: 'logo',
    output: spec.output,
    warnings: [
      ...media.warnings,
      ...warningsOf(
        media,
        yielded,
        sumOf(summaries, (summary) => summary.damagedFrames),
      ),
      ...writerWarnings,
    ],
    area: { x, y, width, height },
    frames: video.frames.filter((frame) => gainsOf(showing, frame)).length,
    from: video.timecodeAt(showing.from),
    slices: {
      copied: sumOf(summaries, (summary) => summary.copiedSlices),
      rewritten: sumOf(summaries, (summary) => summary.rewrittenSlices),
    },
    yielded,
    macroblocks: { columns, rows, cloned, refitted, fresh },
    pictures,
  };
}
