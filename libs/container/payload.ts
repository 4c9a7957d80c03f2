import type { Chunk, ReadSpan } from './chunk.js';
import { readAt } from './input-file.js';
import { CHUNK_BYTES, workspace } from './kernel.js';
import { programStreamChunks } from './ps/read.js';
import { transportChunks } from './ts/read.js';
import type { Carriage } from './types.js';

/** Reads the part from `from` up to `to` of a file, or as much of it as there is. */
function* plainChunks(path: string, from: number, to: number, expectedEnd: number): Generator<Chunk> {
  const { bytes, payload } = workspace();
  for (let offset = from; offset < to;) {
    const wanted = Math.min(CHUNK_BYTES, to - offset, offset < expectedEnd ? expectedEnd - offset : Infinity);
    const length = readAt(path, bytes.subarray(payload, payload + wanted), offset);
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

function* extentChunks(path: string, extents: readonly number[], span: ReadSpan): Generator<Chunk> {
  for (let n = 0; n < extents.length; n += 2) {
    yield* plainChunks(path, Math.max(extents[n], span.offset), extents[n] + extents[n + 1], span.endOffset);
  }
}

/** Reads one track's bytes from a place in the file on. */
export function readChunks(path: string, carriage: Carriage, span: ReadSpan): Iterable<Chunk> {
  switch (carriage.kind) {
    case 'es':
      return plainChunks(path, span.offset, Infinity, span.endOffset);
    case 'ts':
      return transportChunks(path, carriage, span);
    case 'ps':
      return programStreamChunks(path, carriage, span);
    case 'extents':
      return extentChunks(path, carriage.extents, span);
  }
}
