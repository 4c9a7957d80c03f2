// Writes a transcode's output, from its segments or from the source's own frames, with the side tracks.
import type { VideoMedia, VideoTrack } from '#container';
import { type JoinContext, pacedProgress, type SegmentOutput } from '#pipeline/job';
import { copiedFrames, type Joiner, streamOf, timeCodeIn, unpackFrames, writeProgramme } from '#pipeline/join';
import { TICKS_PER_SECOND } from '#support';
import { maxFullnessBits, withoutTail } from '#video';
import type { TranscodeSpec } from './options.js';
import { programmeFor } from './programme.js';
import type { TranscodeReport } from './report.js';
import type { SegmentSummary, Shared } from './run-segment.js';

async function copyFrames(video: VideoTrack, joiner: Joiner, context: JoinContext): Promise<void> {
  const progress = pacedProgress(context.progress);
  for (const [frame, source] of copiedFrames(video, 0, video.frames.length)) {
    joiner.add({ ...frame, data: withoutTail(frame.data, source.stuffingBytes) });
    await progress(joiner.frameCount / video.frames.length);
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
  const { sequence, channel } = target;
  const programme = await programmeFor(media, spec, target);
  const startFullnessBits = outputs ? jointFullnessBits : maxFullnessBits(channel);
  const timeCodeAt = (display: number): number | undefined => timeCodeIn(video, display);
  const options = { ...programme.options, ...streamOf(sequence, channel, startFullnessBits), timeCodeAt };

  let concealedMacroblocks = 0;
  let codedBits = 0;
  let stuffingBits = 0;
  const { macroblocks, pictures, ...written } = await writeProgramme(spec.output, options, async (joiner) => {
    if (!outputs) await copyFrames(video, joiner, context);
    for await (const output of outputs ?? []) {
      for (const frame of unpackFrames(output, joiner.frameCount)) joiner.add(frame);
      concealedMacroblocks += output.summary.concealedMacroblocks;
    }
    if (joiner.frameCount !== video.frames.length) {
      throw new Error(`${joiner.frameCount} frames were coded, of ${video.frames.length}`);
    }
    // Ending as full as it started makes the stream's size its rate times its length.
    joiner.endSequence(startFullnessBits);
    codedBits = 8 * joiner.codedBytes;
    stuffingBits = 8 * joiner.stuffingBytes;
  });
  const warnings = [...media.warnings, ...programme.warnings, ...written.warnings];
  if (concealedMacroblocks) warnings.push(`${media.name}: ${concealedMacroblocks} damaged macroblocks were concealed`);
  const { width, height, chroma } = sequence;
  const seconds = video.durationTicks / TICKS_PER_SECOND;
  return {
    type: 'transcode',
    output: spec.output,
    warnings,
    width,
    height,
    chroma,
    frames: pictures.length,
    seconds,
    sourceBitrate: Math.round(video.averageBitRate),
    bitrate: Math.round((codedBits + stuffingBits) / seconds),
    codedBitrate: Math.round(codedBits / seconds),
    copied: !outputs,
    concealedMacroblocks,
    macroblocks,
    pictures,
  };
}
