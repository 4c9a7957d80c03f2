// Writes a transcode's output, from its segments or from the source's own frames, with the side tracks.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { streamCodedFrames, TICKS_PER_SECOND, type VideoMedia, type VideoTrack } from '#container';
import { type JoinContext, macroblockTotals, type SegmentOutput } from '#pipeline/job';
import { ProgrammeWriter } from '#pipeline/sink';
import { packGopTimeCode, parseTimecode } from '#timecode';
import { joinBytes, macroblockRows, maxFullnessBits, restamp, TEMPORAL_REFERENCES, withoutTail } from '#video';
import type { TranscodeSpec } from './options.js';
import { OutputStream } from './output-stream.js';
import { programmeFor } from './programme.js';
import type { TranscodeReport } from './report.js';
import type { SegmentSummary, Shared } from './run-segment.js';
import type { Target } from './target.js';

/** Signals and cancellations arrive only between turns of the event loop. */
const FRAMES_PER_TURN = 250;

/** The time_code of the GOP that starts at a coded frame. All the frames coded before it are shown before that GOP. */
function gopTimeCode(video: VideoTrack, coded: number): number | undefined {
  const label = parseTimecode(video.timecodeAt(video.displayed[coded].startField >> 1));
  return label && packGopTimeCode(label);
}

/** Frames that could not be decoded are missing from the copy, so the GOPs that held them are numbered again. */
async function copyFrames(
  video: VideoTrack,
  { sequence }: Target,
  stream: OutputStream,
  context: JoinContext,
): Promise<void> {
  const { bitRate, vbvBufferBits, profileAndLevel } = sequence;
  const counts = { cloned: Math.ceil(sequence.width / 16) * macroblockRows(sequence), refitted: 0, fresh: 0 };
  let gopStart = 0;
  for (const { data } of streamCodedFrames(video.range(0, video.frames.length))) {
    const entry = video.frames[stream.frameCount];
    const { coded, display, hasGopHeader, secondFieldOffset } = entry;
    if (hasGopHeader) gopStart = coded;
    const temporalReference = (display - gopStart) % TEMPORAL_REFERENCES;
    const gop = hasGopHeader && {
      timeCode: gopTimeCode(video, coded),
      brokenLink: false,
      closedGop: entry.closedGop || display === coded,
    };
    const header = coded === 0 && !entry.hasSequenceHeader ? video.sequences[entry.sequence].header : new Uint8Array(0);
    const bytes = header.length ? joinBytes([header, withoutTail(data)]) : withoutTail(data);
    const layout = { ...entry, secondFieldOffset: secondFieldOffset && secondFieldOffset + header.length };
    restamp(bytes, { bitRate, vbvBufferBits, profileAndLevel, temporalReference, ...gop });
    if (secondFieldOffset) restamp(bytes, { temporalReference }, layout.secondFieldOffset);
    stream.write(bytes, layout, display, counts);
    if (stream.frameCount % FRAMES_PER_TURN === 0) await nextTurn();
    context.progress(stream.frameCount / video.frames.length);
  }
}

function writeSegment(video: VideoTrack, { data, summary }: SegmentOutput<SegmentSummary>, stream: OutputStream): void {
  const first = stream.frameCount;
  let offset = 0;
  for (const frame of summary.frames) {
    const bytes = data.subarray(offset, (offset += frame.sizeBytes));
    if (frame.type === 'I') restamp(bytes, { timeCode: gopTimeCode(video, stream.frameCount) });
    stream.write(bytes, frame, first + frame.display, frame.counts);
  }
}

/** `outputs` is absent where the source is copied. */
export async function writeTranscode(
  spec: TranscodeSpec,
  media: VideoMedia,
  { target, jointFullnessBits }: Shared,
  outputs: AsyncIterable<SegmentOutput<SegmentSummary>> | undefined,
  context: JoinContext,
): Promise<TranscodeReport> {
  const { video } = media;
  const programme = await programmeFor(media, spec, target);
  const writer = new ProgrammeWriter(spec.output, programme.options);
  const stream = new OutputStream(
    writer,
    target,
    outputs ? jointFullnessBits : maxFullnessBits(target.channel),
    video.frames.length,
  );
  const warnings = [...media.warnings, ...programme.warnings];
  let concealedMacroblocks = 0;
  try {
    if (!outputs) await copyFrames(video, target, stream, context);
    for await (const output of outputs ?? []) {
      writeSegment(video, output, stream);
      concealedMacroblocks += output.summary.concealedMacroblocks;
    }
    if (stream.frameCount !== video.frames.length)
      throw new Error(`${stream.frameCount} frames were coded, of ${video.frames.length}`);
    warnings.push(...writer.finish().warnings);
  } finally {
    writer.discard();
  }
  if (concealedMacroblocks) warnings.push(`${media.name}: ${concealedMacroblocks} damaged macroblocks were concealed`);
  const { width, height, chroma } = target.sequence;
  const seconds = video.durationTicks / TICKS_PER_SECOND;
  return {
    type: 'transcode',
    output: spec.output,
    warnings,
    width,
    height,
    chroma,
    frames: stream.frameCount,
    seconds,
    sourceBitrate: Math.round(video.averageBitRate),
    bitrate: Math.round((stream.codedBits + stream.stuffingBits) / seconds),
    codedBitrate: Math.round(stream.codedBits / seconds),
    copied: !outputs,
    concealedMacroblocks,
    macroblocks: macroblockTotals(stream.pictures, Math.ceil(width / 16), macroblockRows(target.sequence)),
    pictures: stream.pictures,
  };
}
