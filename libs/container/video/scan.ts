import {
  EXTENSION_START,
  GROUP_START,
  isSliceCode,
  PICTURE_CODING_EXTENSION,
  PICTURE_START,
  PICTURE_TYPES,
  QUANT_MATRIX_EXTENSION,
  SEQUENCE_END,
  SEQUENCE_START,
  START_CODE_BYTES,
} from '#video';
import { type Chunk, type FilePlace, type Mark, placeOf } from '../payload/chunk.js';
import { PIECE_FIELDS, START_CODE_WORDS, workspace } from '../payload/kernel.js';
import { Picture } from './picture.js';
import { bitsAt, matricesLoaded, sequenceExtensionBytes, sequenceHeaderBytes } from './syntax.js';

/** The end of each chunk waits for the next, so that every header can be read in one piece. */
const HELD_BYTES = 272;
/** A sequence header, its extension and a display extension. */
const MAX_SEQUENCE_PARTS = 3;

/** Finds the pictures of a video stream, chunk by chunk, without decoding them. */
export class PictureScanner {
  /** Those that have ended. A caller that streams may empty it. */
  readonly pictures: Picture[] = [];
  /** Each distinct sequence header, with its extensions. */
  readonly sequenceHeaders: Uint8Array[] = [];
  scrambledPackets = 0;

  /** The bytes before the first header that are not zeros. */
  leadingBytes = 0;

  private readonly sequencesByText = new Map<string, number>();
  private sequenceParts: Uint8Array[] = [];
  private sequence = -1;
  private current: Picture | undefined;
  /** The container's marks that the scan has not reached, at their places in the stream. */
  private marks: Mark[] = [];
  private nextMark = 0;
  private pts: number | undefined;
  private dts: number | undefined;
  private held = new Uint8Array(0);
  private heldPieces: number[] = [];
  private pieces: ArrayLike<number> = [];
  /** The place in the stream of the first byte that is held. */
  private streamOffset = 0;
  private previousCode = SEQUENCE_END;
  private zeros = 0;

  /** `chunk.data` must lie in the workspace's payload. */
  push(chunk: Chunk): void {
    const chunkStart = this.streamOffset + this.held.length;
    this.marks = this.marks.slice(this.nextMark);
    this.nextMark = 0;
    for (const mark of chunk.marks) {
      mark.at += chunkStart;
      this.marks.push(mark);
    }
    this.scrambledPackets += chunk.scrambledPackets ?? 0;

    this.pieces = chunk.pieces;
    this.scan(chunk.data.length, HELD_BYTES);
  }

  /** Ends the last picture. Chunks pushed after this carry on as a stream that was cut between pictures. */
  finish(): void {
    const { bytes, payload } = workspace();
    bytes.fill(0xff, payload, payload + HELD_BYTES);
    this.pieces = [];
    this.scan(0, 0);
    this.takeMarks(Infinity);
    if (!this.current) this.leadingBytes = this.streamOffset - this.zeros;
    this.endPicture(this.streamOffset, this.previousCode, this.zeros);
    this.current = undefined;
    this.previousCode = SEQUENCE_END;
  }

  private scan(newBytes: number, holdBytes: number): void {
    const { kernel, bytes, words, payload, state, startCodes } = workspace();
    const text = payload - this.held.length;
    const length = Math.max(0, this.held.length + newBytes - holdBytes);
    bytes.set(this.held, text);
    words[state >> 2] = this.previousCode;
    words[(state >> 2) + 1] = this.zeros;
    const count = kernel.exports.findStartCodes(text, length, state, startCodes);
    this.previousCode = words[state >> 2];
    this.zeros = words[(state >> 2) + 1];
    for (let n = 0, word = startCodes >> 2; n < count; n++, word += START_CODE_WORDS) {
      this.takeStartCode(bytes, text + words[word], this.streamOffset + words[word], words[word + 2], words[word + 3]);
    }
    this.holdPieces(length);
    this.held = bytes.slice(text + length, payload + newBytes);
    this.streamOffset += length;
  }

  /** Keeps what is known of where the bytes from `from` on came from. */
  private holdPieces(from: number): void {
    const kept: number[] = [];
    for (const [pieces, shift] of [
      [this.pieces, this.held.length],
      [this.heldPieces, 0],
    ] as const) {
      for (let n = pieces.length - PIECE_FIELDS; n >= 0 && !(kept[0] <= 0); n -= PIECE_FIELDS) {
        kept.unshift(pieces[n] + shift - from, pieces[n + 1], pieces[n + 2]);
      }
    }
    this.heldPieces = kept;
  }

  private placeOf(streamOffset: number): FilePlace {
    const at = streamOffset - this.streamOffset;
    return at < this.held.length ? placeOf(this.heldPieces, at) : placeOf(this.pieces, at - this.held.length);
  }

  /** A loss exactly at a picture's start is the earlier picture's, as its end is what may be missing. */
  private takeMarks(upTo: number): void {
    for (; this.nextMark < this.marks.length; this.nextMark++) {
      const mark = this.marks[this.nextMark];
      if (mark.at > upTo || (mark.at === upTo && mark.kind === 'flagged')) return;
      if (mark.kind === 'pes') {
        if (mark.header.pts === undefined) continue;
        this.pts = mark.header.pts;
        this.dts = mark.header.dts;
      } else if (this.current) {
        const lengthBytes = mark.kind === 'lost' ? 0 : mark.lengthBytes;
        this.markLoss(this.current, mark.kind, mark.at - this.current.streamOffset, lengthBytes);
      }
    }
  }

  private markLoss(picture: Picture, kind: 'lost' | 'flagged', offsetBytes: number, lengthBytes: number): void {
    picture.losses ??= [];
    const last = picture.losses.at(-1);
    if (last?.kind === kind && last.offsetBytes + last.lengthBytes === offsetBytes) last.lengthBytes += lengthBytes;
    else picture.losses.push({ kind, offsetBytes, lengthBytes });
  }

  private takeStartCode(
    bytes: Uint8Array,
    at: number,
    streamOffset: number,
    previousCode: number,
    zeros: number,
  ): void {
    const code = bytes[at + 3];
    if (this.nextMark < this.marks.length) this.takeMarks(streamOffset);
    if (this.sequenceParts.length && (code === PICTURE_START || code === GROUP_START || code === SEQUENCE_START)) {
      this.endSequenceHeader();
    }
    if (code === PICTURE_START) {
      if (!PICTURE_TYPES[bitsAt(bytes, at, 10, 3) - 1]) return;
      const picture = this.pictureForHeader(streamOffset, previousCode, zeros);
      picture.readPictureHeader(bytes, at);
      picture.headerBytes = streamOffset + START_CODE_BYTES - picture.streamOffset;
      picture.pts = this.pts;
      picture.dts = this.dts ?? this.pts;
      this.pts = undefined;
      this.dts = undefined;
    } else if (isSliceCode(code)) {
      this.takeSlice(code, streamOffset, previousCode, zeros);
    } else if (code === EXTENSION_START) {
      this.takeExtension(bytes, at);
    } else if (code === GROUP_START) {
      const picture = this.pictureForHeader(streamOffset, previousCode, zeros);
      picture.timeCode = (bitsAt(bytes, at, 0, 24) << 1) | bitsAt(bytes, at, 24, 1);
      picture.closedGop = bitsAt(bytes, at, 25, 1) === 1;
      picture.brokenLink = bitsAt(bytes, at, 26, 1) === 1;
    } else if (code === SEQUENCE_START) {
      const size = sequenceHeaderBytes(bytes, at);
      if (size === 0) return;
      this.pictureForHeader(streamOffset, previousCode, zeros).hasSequenceHeader = true;
      this.sequenceParts = [bytes.slice(at, at + size)];
    } else if (this.current && isSliceCode(previousCode)) {
      this.current.lastSliceRow = previousCode;
      this.current.stuffingBytes = zeros;
    }
    if (code === SEQUENCE_END && this.current) this.current.endsSequence = true;
  }

  private takeSlice(row: number, streamOffset: number, previousCode: number, zeros: number): void {
    // After a loss, a slice above the one before may be of a later picture whose header went missing.
    if (isSliceCode(previousCode) && this.current?.losses) this.startPicture(streamOffset, previousCode, zeros);
    if (this.current) this.current.lastSliceRow = row;
  }

  private takeExtension(bytes: Uint8Array, at: number): void {
    const picture = this.current;
    if (!picture || picture.lastSliceRow) return;
    const id = bitsAt(bytes, at, 0, 4);
    if (picture.type && id === PICTURE_CODING_EXTENSION) picture.readCodingExtension(bytes, at);
    else if (id === QUANT_MATRIX_EXTENSION) picture.matricesLoaded |= matricesLoaded(bytes, at);
    else if (this.sequenceParts.length > 0 && this.sequenceParts.length < MAX_SEQUENCE_PARTS) {
      this.sequenceParts.push(bytes.slice(at, at + sequenceExtensionBytes(bytes, at)));
    }
  }

  private endSequenceHeader(): void {
    const header = Buffer.concat(this.sequenceParts);
    const text = header.toString('latin1');
    this.sequence = this.sequencesByText.get(text) ?? this.sequenceHeaders.length;
    this.sequenceHeaders[this.sequence] ??= Uint8Array.from(header);
    this.sequencesByText.set(text, this.sequence);
    this.sequenceParts = [];
    if (this.current) this.current.sequence = this.sequence;
  }

  /** The picture that a sequence, GOP or picture header belongs to. */
  private pictureForHeader(streamOffset: number, previousCode: number, zeros: number): Picture {
    const { current } = this;
    return current && !current.type && !current.lastSliceRow
      ? current
      : this.startPicture(streamOffset, previousCode, zeros);
  }

  private startPicture(streamOffset: number, previousCode: number, zeros: number): Picture {
    if (!this.current) this.leadingBytes = streamOffset - zeros;
    this.endPicture(streamOffset, previousCode, zeros);
    this.current = new Picture(streamOffset, this.placeOf(streamOffset));
    this.current.sequence = this.sequence;
    return this.current;
  }

  private endPicture(streamOffset: number, previousCode: number, zeros: number): void {
    const picture = this.current;
    if (!picture) return;
    picture.sizeBytes = streamOffset - picture.streamOffset;
    if (isSliceCode(previousCode)) {
      picture.lastSliceRow = previousCode;
      picture.stuffingBytes = zeros;
    } else {
      picture.stuffingBytes += zeros;
    }
    // A flagged packet can run on into the next picture.
    const last = picture.losses?.at(-1);
    if (last) last.lengthBytes = Math.min(last.lengthBytes, picture.sizeBytes - last.offsetBytes);
    this.pictures.push(picture);
  }
}

export function scanPictures(chunks: Iterable<Chunk>): PictureScanner {
  const scanner = new PictureScanner();
  for (const chunk of chunks) scanner.push(chunk);
  scanner.finish();
  return scanner;
}
