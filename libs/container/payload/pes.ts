// The PES packet header of H.222.0 2.4.3.6, and the 33-bit clock.

export const PRIVATE_STREAM_1 = 0xbd;
export const FIRST_AUDIO_STREAM = 0xc0;
export const FIRST_VIDEO_STREAM = 0xe0;
export const CLOCK_PERIOD = 2 ** 33;
export const MAX_PES_LENGTH = 0xffff;
/** The start code, the stream_id and PES_packet_length. */
export const PES_PREFIX_BYTES = 6;
const FIXED_HEADER_BYTES = 9;
const STAMP_BYTES = 5;
/** PTS_DTS_flags, by the count of stamps. */
const STAMP_FLAGS = [0, 2, 3];
const SHORT_HEADER_STREAMS = new Set([0xbc, 0xbe, 0xbf, 0xf0, 0xf1, 0xf2, 0xf8, 0xff]);

export interface PesHeader {
  streamId: number;
  headerBytes: number;
  /** Undefined for a packet of unbounded length. */
  payloadBytes?: number;
  pts?: number;
  dts?: number;
}

export const isVideoStream = (streamId: number): boolean => (streamId & 0xf0) === FIRST_VIDEO_STREAM;
export const isAudioStream = (streamId: number): boolean => (streamId & 0xe0) === FIRST_AUDIO_STREAM;

/** A time as the 33-bit clock shows it. */
export function wrapClock(ticks: number): number {
  return ((Math.round(ticks) % CLOCK_PERIOD) + CLOCK_PERIOD) % CLOCK_PERIOD;
}

/** A difference of two clock readings, taken the short way round. */
export function clockDifference(ticks: number): number {
  return ticks - Math.round(ticks / CLOCK_PERIOD) * CLOCK_PERIOD;
}

function readStamp(bytes: Uint8Array, at: number): number {
  const low = (bytes[at + 1] << 22) | ((bytes[at + 2] >> 1) << 15) | (bytes[at + 3] << 7) | (bytes[at + 4] >> 1);
  return ((bytes[at] >> 1) & 7) * 2 ** 30 + low;
}

function writeStamp(bytes: Uint8Array, at: number, prefix: number, ticks: number): void {
  const clock = wrapClock(ticks);
  const low = clock % 2 ** 30;
  bytes[at] = (prefix << 4) | (Math.floor(clock / 2 ** 30) << 1) | 1;
  bytes[at + 1] = low >> 22;
  bytes[at + 2] = (low >> 14) | 1;
  bytes[at + 3] = low >> 7;
  bytes[at + 4] = (low << 1) | 1;
}

/** Reads the header of the packet that starts at `at`, in the MPEG-2 or the MPEG-1 form. */
export function readPesHeader(bytes: Uint8Array, at: number): PesHeader {
  const streamId = bytes[at + 3];
  const length = (bytes[at + 4] << 8) | bytes[at + 5];
  let stampsAt = at + PES_PREFIX_BYTES;
  let stampFlags = 0;
  let end = stampsAt;
  if (SHORT_HEADER_STREAMS.has(streamId)) {
    // No flags and no stamps.
  } else if (bytes[stampsAt] >> 6 === 2) {
    stampFlags = bytes[at + 7] >> 6;
    stampsAt = at + FIXED_HEADER_BYTES;
    end = stampsAt + bytes[at + 8];
  } else {
    // ISO 11172-1 2.4.3.3: up to 16 stuffing bytes, then perhaps the STD buffer size, then stamps or 0x0F.
    while (bytes[stampsAt] === 0xff && stampsAt < end + 16) stampsAt++;
    if (bytes[stampsAt] >> 6 === 1) stampsAt += 2;
    stampFlags = bytes[stampsAt] >> 5 === 1 ? bytes[stampsAt] >> 4 : 0;
    end = stampsAt + (stampFlags ? (stampFlags - 1) * STAMP_BYTES : 1);
  }
  return {
    streamId,
    headerBytes: end - at,
    payloadBytes: length ? Math.max(0, at + PES_PREFIX_BYTES + length - end) : undefined,
    pts: stampFlags >= 2 ? readStamp(bytes, stampsAt) : undefined,
    dts: stampFlags === 3 ? readStamp(bytes, stampsAt + STAMP_BYTES) : undefined,
  };
}

export interface PesFields {
  streamId: number;
  pts?: number;
  /** Left out where it equals the PTS. */
  dts?: number;
  /** Whether the payload starts with an access unit. */
  aligned: boolean;
  /** Pads the header to this size. */
  leastHeaderBytes?: number;
}

function stampCount({ pts, dts }: PesFields): number {
  if (pts === undefined) return 0;
  return dts === undefined || dts === pts ? 1 : 2;
}

export function pesHeaderBytes(fields: PesFields): number {
  const { streamId, leastHeaderBytes = 0 } = fields;
  if (SHORT_HEADER_STREAMS.has(streamId)) return PES_PREFIX_BYTES;
  return Math.max(FIXED_HEADER_BYTES + stampCount(fields) * STAMP_BYTES, leastHeaderBytes);
}

/**
 * Writes an MPEG-2 PES header and gives where it ends. A packet too long for the length field is marked as unbounded.
 */
export function writePesHeader(bytes: Uint8Array, at: number, fields: PesFields, payloadBytes: number): number {
  const { streamId, pts, dts, aligned } = fields;
  const headerBytes = pesHeaderBytes(fields);
  const length = headerBytes - PES_PREFIX_BYTES + payloadBytes;
  bytes[at] = 0;
  bytes[at + 1] = 0;
  bytes[at + 2] = 1;
  bytes[at + 3] = streamId;
  bytes[at + 4] = length > MAX_PES_LENGTH ? 0 : length >> 8;
  bytes[at + 5] = length > MAX_PES_LENGTH ? 0 : length;
  if (headerBytes === PES_PREFIX_BYTES) return at + headerBytes;
  const stampFlags = STAMP_FLAGS[stampCount(fields)];
  bytes[at + 6] = aligned ? 0x84 : 0x80;
  bytes[at + 7] = stampFlags << 6;
  bytes[at + 8] = headerBytes - FIXED_HEADER_BYTES;
  bytes.fill(0xff, at + FIXED_HEADER_BYTES, at + headerBytes);
  if (pts !== undefined) writeStamp(bytes, at + FIXED_HEADER_BYTES, stampFlags, pts);
  if (stampFlags === 3 && dts !== undefined) writeStamp(bytes, at + FIXED_HEADER_BYTES + STAMP_BYTES, 1, dts);
  return at + headerBytes;
}

/** A whole PES packet's header. */
export function pesHeader(fields: PesFields, payloadBytes: number): Uint8Array {
  const header = new Uint8Array(pesHeaderBytes(fields));
  writePesHeader(header, 0, fields, payloadBytes);
  return header;
}
