// Frames as an encoder takes them: read straight into the kernel's memory.
import type { BasebandSource, RawFormat } from '#container';
import { frameBytes, type FrameFormat } from '#support';
import type { SequenceHeader } from '#video';
import { Source } from '#pipeline/source';

export interface EncodeInput extends Omit<BasebandSource, 'frames'> {
  warnings?: string[];
}

export async function openInput(
  { input, program }: { input: string; program?: number },
  raw: RawFormat | undefined,
): Promise<EncodeInput> {
  const pictures = await new Source(input, { program, raw }).pictures({ keepDepth: true });
  if (pictures.media) {
    pictures.warnings.push(
      `${input}: is MPEG video already, and is coded afresh; transcode reuses its decisions and keeps its sound`,
    );
  }
  return pictures;
}

/** An input with other frames, each of which `readInto` gives. */
export function derivedInput(input: EncodeInput, format: FrameFormat, readInto: EncodeInput['readInto']): EncodeInput {
  const { name, frameCount, warnings } = input;
  return { name, format, frameCount, warnings, readInto, seek: input.seek?.bind(input), close: () => input.close() };
}

/** The input in a format that `FrameReader` takes for this sequence. */
export async function fitted(input: EncodeInput, { chroma, width }: SequenceHeader): Promise<EncodeInput> {
  const from = input.format;
  const needed = from.width === width ? chroma : '422';
  if (from.chroma === '422' || (from.chroma === needed && from.bitDepth === 8)) return input;
  const { Converter, newMixKernel } = await import('#picture');
  const format = { ...from, chroma: needed, bitDepth: 8 } as const;
  const converter = new Converter(newMixKernel(), from, format);
  const samples = new Uint8Array(frameBytes(from));
  return derivedInput(input, format, async (target) => {
    if (!(await input.readInto(samples))) return false;
    target.set(converter.convert(samples));
    return true;
  });
}
