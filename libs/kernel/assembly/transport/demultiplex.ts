import {
  copyPayload,
  DISCONTINUITY,
  HAS_ADAPTATION,
  HAS_PAYLOAD,
  HEADER_BYTES,
  PACKET_BYTES,
  PAYLOAD_BYTES,
  pidOf,
  SCRAMBLED,
  SYNC_BYTE,
  TRANSPORT_ERROR,
  UNIT_START,
} from './packet';

const MARK_PES: i32 = 0;
const MARK_LOST: i32 = 1;
const MARK_FLAGGED: i32 = 2;
/** Enough for the fixed part of a PES header, the PTS and the DTS. */
const KEPT_HEADER_BYTES: i32 = 20;
const IN_PAYLOAD: i32 = -1;

/** What is carried from one run of packets to the next, for one PID, and what the last call made. */
@unmanaged
class Gathering {
  payloadBytes: i32;
  pieceCount: i32;
  markCount: i32;
  scrambledPackets: i32;
  /** -1 before the first packet. */
  continuity: i32;
  /** How much of a PES header has been read, or IN_PAYLOAD. */
  headerSeen: i32;
  /** If not 0, the first packet's payload is taken from this byte of it on. */
  resumeAt: i32;
  fingerprint: i32;
  // KEPT_HEADER_BYTES follow.
}

/** Where one packet's payload went, and where it came from. */
@unmanaged
class Piece {
  at: f64;
  offset: f64;
  packetOffset: f64;
}

@unmanaged
class Mark {
  kind: i32;
  at: i32;
  /** For a loss, an estimate. */
  lengthBytes: i32;
  // KEPT_HEADER_BYTES follow.
}

/**
 * Lists where the packets start, and gives their count; the place to go on from, and `inStep` for it, follow them in
 * the list. A packet counts if it starts with a sync byte and either follows a packet or has two more in step after it.
 * `inStep` says that the input starts where a packet should, so that the result does not depend on how the file is cut
 * up.
 */
export function listPackets(input: usize, length: i32, stride: i32, inStep: bool, isLast: bool, list: usize): i32 {
  const limit = isLast ? length - PACKET_BYTES : length - 3 * stride;
  let count = 0;
  let at = 0;
  while (at <= limit) {
    const second = at + stride >= length || load<u8>(input + at + stride) == SYNC_BYTE;
    const third = at + 2 * stride >= length || load<u8>(input + at + 2 * stride) == SYNC_BYTE;
    if (load<u8>(input + at) == SYNC_BYTE && (inStep || (second && third))) {
      store<i32>(list + (count++ << 2), at);
      // With no sync byte in either place, this packet may have been cut short, and the next may start inside it.
      inStep = second || third;
    } else {
      inStep = false;
    }
    at += inStep ? stride : 1;
  }
  store<i32>(list + (count << 2), min(at, length));
  store<i32>(list + (count << 2), inStep, 4);
  return count;
}

/** The place in the list, from `from` on, of a PID's next packet; `to` if there is none before that. */
export function nextPacketOf(input: usize, list: usize, from: i32, to: i32, pid: i32): i32 {
  while (from < to && pidOf(input + load<i32>(list + (from << 2))) != pid) from++;
  return from;
}

@inline
function hashPayload(packet: usize): i32 {
  let hash: i32 = 1;
  for (let at = HEADER_BYTES; at < PACKET_BYTES; at += 4) hash = (rotl(hash, 5) ^ load<i32>(packet + at)) * 0x01000193;
  return hash | 1;
}

/**
 * The place in the list, from `from` on, of the next packet of a watched PID that differs from that PID's last; `count`
 * if there is none. `watched` has a word for each PID: 0 to ignore it, else the last packet's hash.
 */
export function nextTablePacket(input: usize, list: usize, from: i32, count: i32, watched: usize): i32 {
  for (let n = from; n < count; n++) {
    const packet = input + load<i32>(list + (n << 2));
    const slot = watched + (pidOf(packet) << 2);
    const last = load<i32>(slot);
    if (last == 0) continue;
    const hash = hashPayload(packet);
    if (hash == last) continue;
    store<i32>(slot, hash);
    return n;
  }
  return count;
}

function addMark(state: Gathering, marks: usize, kind: i32, at: i32, lengthBytes: i32): void {
  const address = marks + state.markCount++ * (offsetof<Mark>() + KEPT_HEADER_BYTES);
  const mark = changetype<Mark>(address);
  mark.kind = kind;
  mark.at = at;
  mark.lengthBytes = lengthBytes;
  memory.copy(address + offsetof<Mark>(), changetype<usize>(state) + offsetof<Gathering>(), KEPT_HEADER_BYTES);
}

/** H.222.0 2.4.3.6: these streams' packets have no flags or timestamps. */
@inline
function hasShortHeader(streamId: i32): bool {
  return (
    streamId == 0xbc ||
    streamId == 0xbe ||
    streamId == 0xbf ||
    (streamId >= 0xf0 && streamId <= 0xf2) ||
    streamId == 0xf8 ||
    streamId == 0xff
  );
}

/** Reads on through a PES header, which may span packets, and gives where the payload starts in this packet. */
function readPesHeader(state: Gathering, packet: usize, from: i32, marks: usize, payloadAt: i32): i32 {
  const header = changetype<usize>(state) + offsetof<Gathering>();
  for (let at = from; at < PACKET_BYTES;) {
    if (state.headerSeen < KEPT_HEADER_BYTES) store<u8>(header + state.headerSeen, load<u8>(packet + at));
    at++;
    const seen = ++state.headerSeen;
    if (seen == 3 && (load<i32>(header) & 0xffffff) != 0x010000) {
      // A unit start with no PES prefix is damage to the flag: what follows is payload.
      state.headerSeen = IN_PAYLOAD;
      return from;
    }
    if (seen == 6 ? hasShortHeader(load<u8>(header, 3)) : seen >= 9 && seen == 9 + <i32>load<u8>(header, 8)) {
      addMark(state, marks, MARK_PES, payloadAt, seen);
      state.headerSeen = IN_PAYLOAD;
      return at;
    }
  }
  return PACKET_BYTES;
}

/**
 * Appends the PES payload of one PID's packets, those from `from` up to `to` in the list, to `payload`. It notes each
 * packet in `pieces`, and each PES header, loss and error flag in `marks`. `inputOffset` is the input's place in the
 * file.
 */
export function gatherPayload(
  state: Gathering,
  input: usize,
  inputOffset: f64,
  list: usize,
  from: i32,
  to: i32,
  pid: i32,
  payload: usize,
  pieces: usize,
  marks: usize,
): void {
  let filled = state.payloadBytes;
  for (let n = from; n < to; n++) {
    const packetAt = load<i32>(list + (n << 2));
    const packet = input + packetAt;
    if (pidOf(packet) != pid) continue;
    const flags = <i32>load<u8>(packet, 1);
    const control = <i32>load<u8>(packet, 3);
    if (!(control & HAS_PAYLOAD)) continue;
    let start = HEADER_BYTES + (control & HAS_ADAPTATION ? 1 + <i32>load<u8>(packet, 4) : 0);
    const fingerprint = load<i32>(packet, PACKET_BYTES - 4) ^ rotl(load<i32>(packet, 96), 13);
    const expected = (state.continuity + 1) & 15;
    const continuity = flags & TRANSPORT_ERROR && state.continuity >= 0 ? expected : control & 15;
    if (continuity != expected && state.continuity >= 0 && !(start > 5 && load<u8>(packet, 5) & DISCONTINUITY)) {
      // 2.4.3.3: a packet may be sent twice.
      if (continuity == state.continuity && fingerprint == state.fingerprint) continue;
      addMark(state, marks, MARK_LOST, filled, ((continuity - expected) & 15) * PAYLOAD_BYTES);
      state.headerSeen = IN_PAYLOAD;
    }
    state.continuity = continuity;
    state.fingerprint = fingerprint;
    if (control & SCRAMBLED || start > PACKET_BYTES) {
      if (control & SCRAMBLED) state.scrambledPackets++;
      addMark(state, marks, MARK_LOST, filled, PAYLOAD_BYTES);
      continue;
    }
    if (state.resumeAt) {
      start = min(state.resumeAt, PACKET_BYTES);
      state.resumeAt = 0;
    } else {
      if (flags & UNIT_START) state.headerSeen = 0;
      if (state.headerSeen != IN_PAYLOAD) start = readPesHeader(state, packet, start, marks, filled);
    }
    const length = PACKET_BYTES - start;
    if (length == 0) continue;
    if (flags & TRANSPORT_ERROR) addMark(state, marks, MARK_FLAGGED, filled, length);
    const piece = changetype<Piece>(pieces + state.pieceCount++ * offsetof<Piece>());
    piece.at = filled;
    piece.packetOffset = inputOffset + packetAt;
    piece.offset = inputOffset + (packetAt + start);
    copyPayload(payload + filled, packet + start, length);
    filled += length;
  }
  state.payloadBytes = filled;
}
