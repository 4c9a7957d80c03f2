import type { FrameFormat, FrameSource } from '#support';
import { Converter } from './converter.js';
import { newMixKernel } from '../mix/mix-kernel.js';

/** A source's frames in another size, chroma format or depth (8 bits), with bars where the shape differs. */
export function convertFrames(source: FrameSource, format: FrameFormat): FrameSource {
  async function* frames(): AsyncGenerator<Uint8Array> {
    const converter = new Converter(newMixKernel(), source.format, format);
    for await (const frame of source.frames) yield converter.convert(frame);
  }
  return { name: source.name, format, frameCount: source.frameCount, frames: frames() };
}
