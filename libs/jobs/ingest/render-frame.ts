import { withSource } from '#pipeline/source';
import { InputError } from '#support';
import { completeFrame, frameFormatOf, readSequenceHeader, VideoDecoder } from '#video';
import { DerivedFiles, isMpeg } from './derived-files.js';
import type { IngestSpec, VideoFacts } from './facts.js';
import { framePng } from './still.js';

export interface FrameSpec extends IngestSpec {
  video: VideoFacts;
  frame: number;
  /** Scale to this width, at the display's shape. */
  width?: number;
}

/** From the stored track, so that only a part of one GOP is read. */
async function renderMpegFrame({ folder, name, video, frame, width }: FrameSpec): Promise<Uint8Array> {
  const files = new DerivedFiles(folder, name);
  const { coded, decodeFrom } = files.frames.find(frame);
  const first = files.frames.find(decodeFrom).coded;
  const sequence = readSequenceHeader(await files.sequenceHeader(first));
  const decoder = new VideoDecoder(sequence);
  let left = coded - first;
  let samples: Uint8Array = new Uint8Array(0);
  for (const data of files.codedFrames(first, coded)) {
    const opened = decoder.open({ data });
    const isWanted = left-- === 0;
    if (isWanted || opened.type !== 'B') completeFrame(opened);
    if (isWanted) samples = opened.samples();
    else opened.release();
  }
  return framePng(samples, frameFormatOf(sequence, video.fieldOrder), width);
}

/**
 * One frame of an ingested file, as PNG. Formats with no index are decoded from their start; `progress` throws to stop
 * that.
 */
export function renderFrame(spec: FrameSpec, { progress }: { progress(share: number): void }): Promise<Uint8Array> {
  if (isMpeg(spec.video)) return renderMpegFrame(spec);
  return withSource(spec.input, spec, async (source) => {
    const pictures = await source.pictures({ keepDepth: source.content === 'baseband' });
    pictures.seek?.(spec.frame);
    let frame = pictures.seek ? spec.frame : 0;
    for await (const samples of pictures.frames) {
      if (frame++ === spec.frame) return framePng(samples, pictures.format, spec.width);
      progress(frame / spec.frame);
    }
    throw new InputError(`${spec.name}: has no frame ${spec.frame}`);
  });
}
