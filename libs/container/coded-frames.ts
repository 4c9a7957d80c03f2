// Reads runs of coded frames, with no index.
import { InputError } from '#support';
import { programStreamChunks } from './formats/ps/read.js';
import { transportChunks } from './formats/ts/read.js';
import { openSource } from './io/source.js';
import type { CodedFrame, CodedRange } from './model/media.js';
import type { Chunk } from './payload/chunk.js';
import { CHUNK_BYTES } from './payload/kernel.js';
import { extentChunks, plainChunks } from './payload/plain.js';

function chunksOf(range: CodedRange): Iterable<Chunk> {
  const { carriage } = range;
  const source = openSource(range.path);
  switch (carriage.kind) {
    case 'es':
      return plainChunks(source, range);
    case 'ts':
      return transportChunks(source, carriage, range);
    case 'ps':
      return programStreamChunks(source, carriage, range);
    case 'extents':
      return extentChunks(source, carriage.extents, range);
  }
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
  const chunks = chunksOf(range)[Symbol.iterator]();
  let start = 0;
  let filled = 0;
  for (let n = 0; n < range.sizes.length; n++) {
    const { skipBytes = 0, losses, standInHeader } = range.exceptions[n] ?? {};
    const needed = skipBytes + range.sizes[n];
    if (isRecycled && filled - start < needed) {
      store.copyWithin(0, start, filled);
      filled -= start;
      start = 0;
    }
    while (filled - start < needed) {
      const next = chunks.next();
      if (next.done) {
        throw new InputError(
          `${range.path}: ends before coded frame ${range.first + n}; it has changed since it was indexed`,
        );
      }
      const data = next.value.data.subarray(0, store.length - filled);
      store.set(data, filled);
      filled += data.length;
    }
    const data = store.subarray(start + skipBytes, start + needed);
    start += needed;
    yield { data: standInHeader ? Buffer.concat([Buffer.from(standInHeader, 'base64'), data]) : data, losses };
  }
}

const spansOf = (range: CodedRange): number[] =>
  range.sizes.map((size, n) => size + (range.exceptions[n]?.skipBytes ?? 0));

/** A range's frames, all in memory. */
export function readCodedFrames(range: CodedRange): CodedFrame[] {
  const totalBytes = spansOf(range).reduce((sum, size) => sum + size, 0);
  return [...framesOf(range, Buffer.allocUnsafeSlow(totalBytes), false)];
}

/** A range's frames one at a time, in flat memory. Each frame's data is valid only until the next is asked for. */
export function streamCodedFrames(range: CodedRange): Iterable<CodedFrame> {
  const largestBytes = spansOf(range).reduce((most, size) => Math.max(most, size), 0);
  return framesOf(range, Buffer.allocUnsafeSlow(largestBytes + CHUNK_BYTES), true);
}
