import { setImmediate as nextTurn } from 'node:timers/promises';
import { BasebandWriter, openVideo, rangeSequenceHeader, streamCodedFrames } from '#container';
import { decodeInDisplayOrder, frameFormatOf, readSequenceHeader, VideoDecoder } from '#video';
import type { JoinContext } from '../runner/job.js';
import type { DecodeReport, DecodeSpec } from './spec.js';

/** Signals and cancellations arrive only between turns of the event loop. */
const FRAMES_PER_TURN = 16;

export async function decodeMpegVideo(spec: DecodeSpec, context: JoinContext): Promise<DecodeReport> {
  const { video, warnings } = await openVideo(spec.input, { program: spec.program });
  const range = video.range(0, video.frames.length);
  const sequence = readSequenceHeader(rangeSequenceHeader(range));
  const writer = new BasebandWriter(spec.output, frameFormatOf(sequence, video.fieldOrder), spec);
  let concealedMacroblocks = 0;
  try {
    for (const frame of decodeInDisplayOrder(new VideoDecoder(sequence), streamCodedFrames(range))) {
      writer.write(frame.samples());
      concealedMacroblocks += frame.concealed;
      if (writer.frameCount % FRAMES_PER_TURN === 0) await nextTurn();
      context.progress(writer.frameCount / video.frames.length);
    }
    writer.commit();
  } finally {
    writer.discard();
  }
  const { width, height } = writer.format;
  return { type: 'decode', output: spec.output, warnings, video: { width, height, frames: writer.frameCount, concealedMacroblocks } };
}
