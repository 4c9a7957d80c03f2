// The byte stream of H.264 Annex B.
import { moveRivals, type Rival } from '#damage';

export const NON_IDR_SLICE = 1;
export const IDR_SLICE = 5;
export const SEQUENCE_PARAMETER_SET = 7;
export const PICTURE_PARAMETER_SET = 8;

/** A piece of a byte stream. */
export interface StreamChunk {
  bytes: Uint8Array;
  /** From soft input: the doubtful bits, counted from this piece's first. */
  rivals?: readonly Rival[];
}

export interface NalUnit {
  type: number;
  isReference: boolean;
  /** The RBSP, without trailing zeros. */
  payload: Uint8Array;
  /** Counted from the payload's first bit. */
  rivals: Rival[];
}

/** Above the largest picture that level 5.2 allows; a longer unit is dropped. */
const MAX_UNIT_BYTES = 16 << 20;
const START_CODE = Buffer.of(0, 0, 1);
const ESCAPE = Buffer.of(0, 0, 3);

/** Takes out the header and the emulation prevention bytes (7.3.1). */
function unwrap(unit: Buffer, rivals: readonly Rival[]): NalUnit | undefined {
  let end = unit.length;
  while (end > 0 && unit[end - 1] === 0) end--;
  if (end < 2 || unit[0] & 0x80) return undefined;
  const payload = Buffer.allocUnsafe(end - 1);
  const kept: Rival[][] = [];
  let length = 0;
  for (let from = 1; from < end;) {
    const escape = unit.indexOf(ESCAPE, from);
    const to = escape < 0 ? end : escape + 2;
    if (rivals.length) kept.push(moveRivals(rivals, from, to, length));
    length += unit.copy(payload, length, from, to);
    from = to + 1;
  }
  return { type: unit[0] & 31, isReference: unit[0] >= 32, payload: payload.subarray(0, length), rivals: kept.flat() };
}

/** Splits a stream, however it is cut into pieces, into its units. Bytes before the first start code are dropped. */
export function* nalUnits(chunks: Iterable<StreamChunk>): Generator<NalUnit> {
  let pending = Buffer.alloc(0);
  let rivals: Rival[] = [];
  let isInUnit = false;
  for (const chunk of chunks) {
    rivals = rivals.concat(moveRivals(chunk.rivals ?? [], 0, chunk.bytes.length, pending.length));
    const searched = Math.max(0, pending.length - 2);
    pending = Buffer.concat([pending, chunk.bytes]);
    let start = 0;
    for (let code = pending.indexOf(START_CODE, searched); code >= 0; code = pending.indexOf(START_CODE, start)) {
      const unit = isInUnit && unwrap(pending.subarray(start, code), moveRivals(rivals, start, code, 0));
      if (unit) yield unit;
      isInUnit = true;
      start = code + START_CODE.length;
    }
    if (pending.length - start > MAX_UNIT_BYTES) isInUnit = false;
    if (!isInUnit) start = Math.max(0, pending.length - 2);
    rivals = moveRivals(rivals, start, pending.length, 0);
    pending = pending.subarray(start);
  }
  const last = isInUnit && unwrap(pending, rivals);
  if (last) yield last;
}
