import { HEADER_BYTES, type Layer2Header, MAX_FRAME_BYTES, parseLayer2Header } from './header.js';

/** Out of sync, a header counts only if this many more follow it, each where the one before says. */
const CONFIRMATIONS = 2;
const MIN_FREE_FRAME_BYTES = 24;
/** Enough to judge any header, and any header within its frame. */
const LOOKAHEAD_BYTES = (CONFIRMATIONS + 2) * MAX_FRAME_BYTES + HEADER_BYTES;

/** Cuts a Layer II stream, given in pieces of any size, into whole frames. Tags, junk and ragged frames are skipped. */
export class Layer2Splitter {
  /** Bytes that belonged to no whole frame. */
  skippedBytes = 0;
  private pending: Uint8Array = new Uint8Array(0);
  /** The last frame's header, while the next frame should follow it directly. */
  private previous: Layer2Header | undefined;

  /** The frames are views of the pieces, which must not be changed afterwards. */
  push(piece: Uint8Array): Uint8Array[] {
    if (this.pending.length === 0) this.pending = piece;
    else {
      const joined = new Uint8Array(this.pending.length + piece.length);
      joined.set(this.pending);
      joined.set(piece, this.pending.length);
      this.pending = joined;
    }
    return this.take(false);
  }

  /** The last frames, at the stream's end. */
  flush(): Uint8Array[] {
    return this.take(true);
  }

  private take(atEnd: boolean): Uint8Array[] {
    const bytes = this.pending;
    const frames: Uint8Array[] = [];
    let at = 0;
    while (at < bytes.length) {
      let header = this.previous && successor(bytes, at, this.previous);
      if (!header || !successor(bytes, at + header.frameBytes, header)) {
        if (!atEnd && bytes.length - at < LOOKAHEAD_BYTES) break;
        header = header && isWhole(bytes, at, header) ? header : confirmedHeader(bytes, at);
      }
      this.previous = header;
      if (header) frames.push(bytes.subarray(at, at + header.frameBytes));
      else this.skippedBytes++;
      at += header?.frameBytes ?? 1;
    }
    this.pending = bytes.subarray(at);
    return frames;
  }
}

/** The header at `offset`, if it can continue the stream that `previous` is of. */
function successor(bytes: Uint8Array, offset: number, previous: Layer2Header): Layer2Header | undefined {
  const freeFrameBytes = previous.frameBytes - Number(previous.padding) + ((bytes[offset + 2] >> 1) & 1);
  const header = parseLayer2Header(bytes, offset, freeFrameBytes);
  return header?.sampleRate === previous.sampleRate && header.freeFormat === previous.freeFormat ? header : undefined;
}

/** A frame that no header follows is whole unless the stream ends, or starts again, inside it. */
function isWhole(bytes: Uint8Array, offset: number, header: Layer2Header): boolean {
  const end = offset + header.frameBytes;
  if (end > bytes.length) return false;
  for (let at = offset + 1; at < end; at++) {
    if (isConfirmed(bytes, at, parseLayer2Header(bytes, at), false)) return false;
  }
  return true;
}

function isConfirmed(
  bytes: Uint8Array,
  offset: number,
  first: Layer2Header | undefined,
  mayStandAlone: boolean,
): boolean {
  let header = first;
  for (let count = 0; header?.frameBytes && count < CONFIRMATIONS; count++) {
    offset += header.frameBytes;
    if (offset + HEADER_BYTES > bytes.length) return count > 0 || (mayStandAlone && offset === bytes.length);
    header = successor(bytes, offset, header);
  }
  return Boolean(header?.frameBytes);
}

function confirmedHeader(bytes: Uint8Array, offset: number): Layer2Header | undefined {
  const header = parseLayer2Header(bytes, offset);
  if (!header?.freeFormat) return isConfirmed(bytes, offset, header, true) ? header : undefined;
  for (let size = MIN_FREE_FRAME_BYTES; size <= MAX_FRAME_BYTES && offset + size < bytes.length; size++) {
    if (bytes[offset + size] !== 0xff) continue;
    const sized = parseLayer2Header(bytes, offset, size);
    if (isConfirmed(bytes, offset, sized, false)) return sized;
  }
  return undefined;
}

/** The whole frames of a stream that is in memory. */
export function splitLayer2(bytes: Uint8Array): Uint8Array[] {
  const splitter = new Layer2Splitter();
  return splitter.push(bytes).concat(splitter.flush());
}
