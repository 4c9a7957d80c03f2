// H.264 Constrained Baseline, from an Annex B byte stream:
//
//   const source = openH264('camera.264', () => [{ bytes }]);
//   for (const frame of source.frames) ...
import { MID_GREY } from '#kernel';
import { type FrameFormat, frameBytes, type FrameSource, InputError } from '#support';
import { accessUnits } from './access-units.js';
import { decodePictures, type H264Frame } from './decoder.js';
import { nalUnits, type StreamChunk } from './nal-units.js';

export type { H264Frame } from './decoder.js';
export type { StreamChunk } from './nal-units.js';
export { UnsupportedH264 } from './parameter-sets.js';

export interface H264Source extends FrameSource {
  frames: Iterable<Uint8Array>;
  /** The frame that was given last. */
  latest?: H264Frame;
  /** What was damaged or odd in the frames given so far. */
  warnings(): string[];
}

/** Every frame, with what was wrong with it. */
export function decodeH264(
  chunks: Iterable<StreamChunk>,
  onFault: (cause: string) => void = () => undefined,
): Generator<H264Frame> {
  return decodePictures(accessUnits(nalUnits(chunks), onFault));
}

/** A frame of another size, cropped or bordered about its centre. */
function centred({ samples, format }: H264Frame, wanted: FrameFormat): Uint8Array {
  const result = new Uint8Array(frameBytes(wanted)).fill(MID_GREY);
  let from = 0;
  let to = 0;
  for (const shift of [0, 1, 1]) {
    const [width, height, newWidth, newHeight] = [format.width, format.height, wanted.width, wanted.height].map(
      (size) => size >> shift,
    );
    const [across, down] = [wanted.width - format.width, wanted.height - format.height].map(
      (gap) => (2 * Math.trunc(gap / 4)) >> shift,
    );
    for (let y = Math.max(0, -down); y < Math.min(height, newHeight - down); y++) {
      const start = from + y * width + Math.max(0, -across);
      const line = samples.subarray(start, start + Math.min(width, newWidth));
      result.set(line, to + (y + down) * newWidth + Math.max(0, across));
    }
    from += width * height;
    to += newWidth * newHeight;
  }
  return result;
}

/** Counts the frames that something befell, and remembers the first. */
class Tally {
  private readonly entries = new Map<string, { first: number; count: number }>();

  add(what: string, frame: number): void {
    const entry = this.entries.get(what) ?? { first: frame, count: 0 };
    this.entries.set(what, { ...entry, count: entry.count + 1 });
  }

  lines(name: string): string[] {
    return [...this.entries].map(
      ([what, { first, count }]) => `${name}: ${what}: ${count}, the first at frame ${first}`,
    );
  }
}

/**
 * Opens a stream, whose bytes `read` gives from the start each time that it is called. Throws UnsupportedH264 for
 * another profile. Damage is concealed, and lost frames keep their place.
 */
export function openH264(name: string, read: () => Iterable<StreamChunk>): H264Source {
  let cause = 'it has no slices';
  const [first] = accessUnits(nalUnits(read()), (fault) => (cause = fault));
  if (!first) throw new InputError(`${name}: no H.264 picture can be decoded: ${cause}`);
  const { format } = first[0].sequence;
  const tally = new Tally();

  function* frames(): Generator<Uint8Array> {
    let number = 0;
    const onFault = (): void => tally.add('units left out, as their headers cannot be read', number);
    for (const frame of decodeH264(read(), onFault)) {
      const fits = frame.format.width === format.width && frame.format.height === format.height;
      if (frame.isLost) tally.add('lost frames, shown as the frame before', number);
      if (frame.concealed) tally.add('frames with concealed macroblocks', number);
      if (frame.slices.some(({ taken }) => taken.length)) {
        tally.add('frames with bits corrected from soft input', number);
      }
      if (!fits) tally.add(`frames of another size, centred in ${format.width}x${format.height}`, number);
      source.latest = frame;
      yield fits ? frame.samples : centred(frame, format);
      number++;
    }
  }
  const source: H264Source = { name, format, frames: { [Symbol.iterator]: frames }, warnings: () => tally.lines(name) };
  return source;
}
