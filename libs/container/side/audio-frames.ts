// Cuts Layer II and AC-3 streams into frames, and gives each its reading of the source's clock.
import { FRAME_SAMPLES, MAX_FRAME_BYTES, parseLayer2Header } from '#audio';
import { TICKS_PER_SECOND } from '#support';
import type { AudioFormat } from '../model/media.js';
import { type Chunk, placeOf } from '../payload/chunk.js';

export interface AudioFrameHeader extends AudioFormat {
  frameBytes: number;
  samples: number;
}

/** Reads the frame header at `at`, if there is one. */
export type HeaderParser = (bytes: Uint8Array, at: number) => AudioFrameHeader | undefined;

export interface AudioFrame {
  data: Uint8Array;
  header: AudioFrameHeader;
  durationTicks: number;
  /** The PTS of the packet that it is the first frame of. */
  pts?: number;
  /** About how many frames were lost just before it. */
  framesLost: number;
  /** Near where it lies in the file. */
  offset: number;
}

/** Two of the longest frames and a header. */
const LOOKAHEAD_BYTES = 2 * 3840 + 8;
const MIN_FREE_FRAME_BYTES = 24;
const AC3_SAMPLES = 1536;
const AC3_SAMPLE_RATES = [48000, 44100, 32000];
const AC3_KILOBITS = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];
/** By acmod. */
const AC3_CHANNELS = [2, 1, 2, 3, 3, 4, 4, 5];
const LAST_AC3_BSID = 8;

/** A free-format frame ends where the next header like its own starts, or with the stream. */
function freeFrameBytes(bytes: Uint8Array, at: number): number {
  const isAlike = (next: number): boolean =>
    bytes[next] === 0xff &&
    bytes[next + 1] === bytes[at + 1] &&
    bytes[next + 2] >> 2 === bytes[at + 2] >> 2 &&
    (bytes[next + 3] & 0x0f) === (bytes[at + 3] & 0x0f);
  for (let size = MIN_FREE_FRAME_BYTES; size <= MAX_FRAME_BYTES; size++) {
    if (at + size === bytes.length || isAlike(at + size)) return size;
  }
  return 0;
}

export const layer2Header: HeaderParser = (bytes, at) => {
  let header = parseLayer2Header(bytes, at);
  if (header?.freeFormat) header = parseLayer2Header(bytes, at, freeFrameBytes(bytes, at));
  if (!header?.frameBytes) return undefined;
  const { sampleRate, channels, bitRate, frameBytes } = header;
  return { sampleRate, channels, bitRate, frameBytes, samples: FRAME_SAMPLES };
};

/** ATSC A/52 5.3: syncinfo and the start of bsi. */
export const ac3Header: HeaderParser = (bytes, at) => {
  if (at + 7 > bytes.length || bytes[at] !== 0x0b || bytes[at + 1] !== 0x77 || bytes[at + 5] >> 3 > LAST_AC3_BSID) {
    return undefined;
  }
  const sampleRate = AC3_SAMPLE_RATES[bytes[at + 4] >> 6];
  const bitRate = 1000 * AC3_KILOBITS[(bytes[at + 4] & 0x3f) >> 1];
  if (!sampleRate || !bitRate) return undefined;
  const words =
    Math.floor((bitRate * AC3_SAMPLES) / (16 * sampleRate)) + (sampleRate === 44100 ? bytes[at + 4] & 1 : 0);
  const mode = bytes[at + 6] >> 5;
  const mixFields = Number((mode & 1) !== 0 && mode !== 1) + Number((mode & 4) !== 0) + Number(mode === 2);
  const lowFrequencyOn = (bytes[at + 6] >> (4 - 2 * mixFields)) & 1;
  return {
    sampleRate,
    channels: AC3_CHANNELS[mode] + lowFrequencyOn,
    bitRate,
    frameBytes: 2 * words,
    samples: AC3_SAMPLES,
  };
};

export const frameTicks = ({ samples, sampleRate }: AudioFrameHeader): number =>
  (samples * TICKS_PER_SECOND) / sampleRate;

type Event = { at: number; pts: number; offset: number } | { at: number; lostBytes: number };

/** A frame that lost bytes in transport is left out. */
export class AudioFramer {
  private pending: Uint8Array = new Uint8Array(0);
  private events: Event[] = [];
  private inSync = false;
  private pts: number | undefined;
  private offset = 0;
  /** Bytes skipped or lost since the last frame or stamp. */
  private missingBytes = 0;

  constructor(private readonly parse: HeaderParser) {}

  push(chunk: Chunk): AudioFrame[] {
    for (const mark of chunk.marks) {
      const at = this.pending.length + mark.at;
      if (mark.kind === 'lost') this.events.push({ at, lostBytes: mark.lengthBytes });
      if (mark.kind !== 'pes' || mark.header.pts === undefined) continue;
      this.events.push({
        at,
        pts: mark.header.pts,
        offset: chunk.data.length ? placeOf(chunk.pieces, mark.at).offset : chunk.endOffset,
      });
    }
    if (chunk.data.length === 0) return [];
    const joined = new Uint8Array(this.pending.length + chunk.data.length);
    joined.set(this.pending);
    joined.set(chunk.data, this.pending.length);
    this.pending = joined;
    return this.take(LOOKAHEAD_BYTES);
  }

  finish(): AudioFrame[] {
    return this.take(0);
  }

  private take(heldBytes: number): AudioFrame[] {
    const bytes = this.pending;
    const frames: AudioFrame[] = [];
    let at = 0;
    let nextEvent = 0;
    while (at < bytes.length - heldBytes) {
      for (; this.events[nextEvent]?.at <= at; nextEvent++) this.pass(this.events[nextEvent]);
      const header = this.wholeFrameAt(at, nextEvent);
      this.inSync = header !== undefined;
      if (!header) {
        this.missingBytes++;
        at++;
        continue;
      }
      // Fewer bytes than a frame after a stamp are the end of the frame before, which the stamp is not for.
      const framesLost = (this.pts === undefined ? Math.round : Math.floor)(this.missingBytes / header.frameBytes);
      const data = bytes.subarray(at, at + header.frameBytes);
      at += header.frameBytes;
      frames.push({ data, header, durationTicks: frameTicks(header), pts: this.pts, framesLost, offset: this.offset });
      this.pts = undefined;
      this.missingBytes = 0;
    }
    this.pending = bytes.subarray(at);
    this.events = this.events.slice(nextEvent);
    for (const event of this.events) event.at -= at;
    return frames;
  }

  private pass(event: Event): void {
    if ('pts' in event) {
      this.pts = event.pts;
      this.offset = event.offset;
      this.missingBytes = 0;
    } else {
      this.inSync = false;
      this.missingBytes += event.lostBytes;
    }
  }

  private wholeFrameAt(at: number, nextEvent: number): AudioFrameHeader | undefined {
    const header = this.parse(this.pending, at);
    if (!header) return undefined;
    const end = at + header.frameBytes;
    for (let n = nextEvent; this.events[n]?.at < end; n++) {
      if ('lostBytes' in this.events[n]) return undefined;
    }
    if (end >= this.pending.length) return end === this.pending.length ? header : undefined;
    return this.inSync || this.parse(this.pending, end)?.sampleRate === header.sampleRate ? header : undefined;
  }
}
