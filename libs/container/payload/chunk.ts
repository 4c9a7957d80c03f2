import { PIECE_FIELDS } from './kernel.js';
import type { PesHeader } from './pes.js';
import { lastWhere } from '#support';

/** Something that the container says of a place in a track's bytes. For `lost`, the length is an estimate. */
export type Mark =
  { kind: 'pes'; at: number; header: PesHeader } | { kind: 'lost' | 'flagged'; at: number; lengthBytes: number };

/** Where a byte of a track lies in the file, and where the packet that holds it starts. */
export interface FilePlace {
  offset: number;
  packetOffset: number;
}

/**
 * The next bytes of one track, without the container's. They lie in the workspace, so use them before reading anything
 * else.
 */
export interface Chunk {
  data: Uint8Array;
  marks: Mark[];
  /** For each run of bytes that lie together in the file: its place in `data`, its `offset` and its `packetOffset`. */
  pieces: ArrayLike<number>;
  /** How far the file has been read. */
  endOffset: number;
  scrambledPackets?: number;
}

/** Where to start reading a track, and, as a hint that saves reading, how far the caller expects to go. */
export interface ReadSpan extends FilePlace {
  endOffset: number;
}

export const WHOLE_FILE: ReadSpan = { offset: 0, packetOffset: 0, endOffset: Infinity };

/** Where the byte at `at` came from. */
export function placeOf(pieces: ArrayLike<number>, at: number): FilePlace {
  const last = lastWhere(pieces.length / PIECE_FIELDS, (n) => pieces[n * PIECE_FIELDS] <= at);
  const piece = PIECE_FIELDS * Math.max(0, last);
  return { offset: pieces[piece + 1] + at - pieces[piece], packetOffset: pieces[piece + 2] };
}
