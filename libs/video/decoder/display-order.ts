import type { VideoFrame } from '../workspace/frame.js';
import type { CodedInput, VideoDecoder } from './decoder.js';

/**
 * Decodes frames and gives them in display order. Each is released when the next is asked for: retain it to keep it.
 */
export function* decodeInDisplayOrder(decoder: VideoDecoder, input: Iterable<CodedInput>): Generator<VideoFrame> {
  let held: VideoFrame | undefined;
  let shown: VideoFrame | undefined;
  try {
    for (const coded of input) {
      shown = decoder.decode(coded);
      if (shown.type !== 'B') [shown, held] = [held, shown];
      if (shown) yield shown;
      shown?.release();
      shown = undefined;
    }
    if (held) yield held;
  } finally {
    shown?.release();
    held?.release();
    decoder.close();
  }
}
