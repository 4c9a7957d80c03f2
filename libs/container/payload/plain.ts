import type { ByteSource } from '../io/source.js';
import type { Chunk, ReadSpan } from './chunk.js';
import { CHUNK_BYTES, workspace } from './kernel.js';

/** Reads the part from `from` up to `to` of a file, or as much of it as there is. */
function* partChunks(source: ByteSource, from: number, to: number, expectedEnd: number): Generator<Chunk> {
  const { bytes, payload } = workspace();
  for (let offset = from; offset < to;) {
    const wanted = Math.min(CHUNK_BYTES, to - offset, offset < expectedEnd ? expectedEnd - offset : Infinity);
    const length = source.readAt(bytes.subarray(payload, payload + wanted), offset);
    if (length === 0) return;
    yield {
      data: bytes.subarray(payload, payload + length),
      marks: [],
      pieces: [0, offset, from],
      endOffset: offset + length,
    };
    offset += length;
  }
}

/** Reads a track that is all of its file. */
export function plainChunks(source: ByteSource, span: ReadSpan): Iterable<Chunk> {
  return partChunks(source, span.offset, Infinity, span.endOffset);
}

/** Reads a track that lies in pieces, each given by its offset and size. */
export function* extentChunks(source: ByteSource, extents: readonly number[], span: ReadSpan): Generator<Chunk> {
  for (let n = 0; n < extents.length; n += 2) {
    yield* partChunks(source, Math.max(extents[n], span.offset), extents[n] + extents[n + 1], span.endOffset);
  }
}
