// Locating runs of coded frames, and reading them with no index.
import { InputError } from '#support';
import { CHUNK_BYTES } from '../kernel.js';
import { readChunks } from '../payload.js';
import type { Carriage, CodedFrame, CodedRange, FrameEntry, Sequence } from '../types.js';

/** What it takes to locate any run of a file's frames. */
export interface FrameLayout {
  path: string;
  sizeBytes: number;
  carriage: Carriage;
  frames: readonly FrameEntry[];
  sequences: readonly Sequence[];
}

const base64Bytes = (text: string | undefined): number => (text ? Buffer.byteLength(text, 'base64') : 0);
const storedBytes = (frame: FrameEntry): number => frame.sizeBytes - base64Bytes(frame.standInHeader);

/** Only the part of a carriage that bears on a span of the file. */
function narrowed(carriage: Carriage, from: number, to: number): Carriage {
  if (carriage.kind === 'ts') {
    const { pids } = carriage;
    return {
      ...carriage,
      pids: pids.filter(({ fromOffset }, n) => fromOffset <= to && !(pids[n + 1]?.fromOffset <= from)),
    };
  }
  if (carriage.kind !== 'extents') return carriage;
  const extents: number[] = [];
  for (let n = 0; n < carriage.extents.length; n += 2) {
    const [offset, size] = [carriage.extents[n], carriage.extents[n + 1]];
    if (offset + size > from && offset < to) extents.push(offset, size);
  }
  return { kind: 'extents', extents };
}

export function locateFrames(
  { path, sizeBytes, carriage, frames, sequences }: FrameLayout,
  first: number,
  end: number,
): CodedRange {
  if (!(first >= 0 && first < end && end <= frames.length))
    throw new RangeError(`frames ${first} to ${end} of ${frames.length}`);
  const { offset, packetOffset, sequence } = frames[first];
  const endOffset = frames[end]?.offset ?? sizeBytes;
  const sizes: number[] = [];
  const exceptions: CodedRange['exceptions'] = {};
  for (let n = first, streamOffset = frames[first].streamOffset; n < end; n++) {
    const { losses, standInHeader } = frames[n];
    const skipBytes = frames[n].streamOffset - streamOffset;
    if (skipBytes || losses) exceptions[sizes.length] = { skipBytes, losses, standInHeader };
    sizes.push(storedBytes(frames[n]));
    streamOffset += skipBytes + sizes[sizes.length - 1];
  }
  const sequenceHeader = Buffer.from(sequences[sequence].header).toString('base64');
  const narrow = narrowed(carriage, packetOffset, endOffset);
  return { path, carriage: narrow, first, packetOffset, offset, endOffset, sizes, exceptions, sequenceHeader };
}

/** The sequence header, with its extensions, that is in force at a range's first frame. */
export function rangeSequenceHeader(range: CodedRange): Uint8Array {
  return Buffer.from(range.sequenceHeader, 'base64');
}

/**
 * Reads a range's frames into `store`, which holds either all of them or, if it is recycled, the largest and a chunk
 * more.
 */
function* framesOf(range: CodedRange, store: Uint8Array, isRecycled: boolean): Generator<CodedFrame> {
  const chunks = readChunks(range.path, range.carriage, range)[Symbol.iterator]();
  let [start, filled] = [0, 0];
  for (let n = 0; n < range.sizes.length; n++) {
    const { skipBytes = 0, losses, standInHeader } = range.exceptions[n] ?? {};
    const needed = skipBytes + range.sizes[n];
    if (isRecycled && filled - start < needed) {
      store.copyWithin(0, start, filled);
      [start, filled] = [0, filled - start];
    }
    while (filled - start < needed) {
      const next = chunks.next();
      if (next.done)
        throw new InputError(
          `${range.path}: ends before coded frame ${range.first + n}; it has changed since it was indexed`,
        );
      const data = next.value.data.subarray(0, store.length - filled);
      store.set(data, filled);
      filled += data.length;
    }
    const data = store.subarray(start + skipBytes, (start += needed));
    yield { data: standInHeader ? Buffer.concat([Buffer.from(standInHeader, 'base64'), data]) : data, losses };
  }
}

const spansOf = (range: CodedRange): number[] =>
  range.sizes.map((size, n) => size + (range.exceptions[n]?.skipBytes ?? 0));

/** A range's frames, all in memory. */
export function readCodedFrames(range: CodedRange): CodedFrame[] {
  return [...framesOf(range, Buffer.allocUnsafeSlow(spansOf(range).reduce((sum, size) => sum + size, 0)), false)];
}

/** A range's frames one at a time, in flat memory. Each frame's data is valid only until the next is asked for. */
export function streamCodedFrames(range: CodedRange): Iterable<CodedFrame> {
  return framesOf(
    range,
    Buffer.allocUnsafeSlow(spansOf(range).reduce((most, size) => Math.max(most, size), 0) + CHUNK_BYTES),
    true,
  );
}
