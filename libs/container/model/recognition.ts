import type { ByteSource } from '../io/source.js';

export const HEAD_BYTES = 64 * 1024;

/** How far in a stream that was cut at a random place is searched: more than a GOP at 50 Mbit/s. */
export const DEEP_BYTES = 8 * 2 ** 20;

/**
 * How a format is known. Every format has its turn at one test before any has it at the next. `head` is the file's
 * first 64 KB.
 */
export interface Recognition {
  /** A signature that it always has. */
  signature?(head: Buffer): boolean;
  /** Whether its extension is all that tells it. */
  byName?: boolean;
  /** The start code that it opens with. */
  firstCode?(code: number, head: Buffer): boolean;
  /** A pattern that shows wherever a stream was cut. If all else fails, it is tried on more of the file. */
  pattern?(bytes: Buffer): boolean;
  /** A likeness that could be chance. */
  likeness?(head: Buffer, source: ByteSource): boolean;
}

/** The first bytes of a file as text, in which to look for a signature. */
export const magicOf = (head: Buffer): string => head.toString('latin1', 0, 16);

export function* startCodesIn(bytes: Buffer, code: number): Generator<number> {
  const pattern = Uint8Array.of(0, 0, 1, code);
  for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + 1)) yield at;
}

export const hasStartCode = (bytes: Buffer, code: number): boolean => bytes.includes(Buffer.of(0, 0, 1, code));
