// Brings decoded frames to the output's size and chroma format.
import type { FieldOrder } from '#support';
import { frameFormatOf, type SequenceHeader, type VideoFrame, type Workspace } from '#video';
import { Converter } from '#picture';
import { newMixKernel, packedPlanes } from '#picture';
import type { Target } from './target.js';

export class Reshaper {
  private readonly converter: Converter;

  constructor(
    private readonly source: SequenceHeader,
    private readonly target: Target,
    fieldOrder: FieldOrder,
    private readonly output: Workspace,
  ) {
    const cropped = frameFormatOf({ ...source, height: source.height - target.croppedLines }, fieldOrder);
    this.converter = new Converter(newMixKernel(), cropped, frameFormatOf(target.sequence, fieldOrder));
  }

  /** The caller releases the new frame. */
  reshape(frame: VideoFrame): VideoFrame {
    const samples = this.converter.convert(this.crop(frame.samples()));
    return this.output.frame().setSamples(samples);
  }

  /** Only 4:2:2 has lines to crop, so every plane loses as many. */
  private crop(samples: Uint8Array): Uint8Array {
    const lines = this.target.croppedLines;
    if (!lines) return samples;
    return Buffer.concat(
      packedPlanes(this.source).map(({ offset, width, height }) =>
        samples.subarray(offset + lines * width, offset + height * width),
      ),
    );
  }
}
