import {
  copyPayload,
  HAS_ADAPTATION,
  HAS_PAYLOAD,
  HAS_PCR,
  HEADER_BYTES,
  NULL_PID,
  PACKET_BYTES,
  PAYLOAD_BYTES,
  RANDOM_ACCESS,
  SYNC_BYTE,
  UNIT_START,
} from './packet';

/** Adaptation field length and flags. */
const FLAGS_BYTES: i32 = 2;
const PCR_BYTES: i32 = 6;
/** Each unit in a queue follows a word that holds its length and this bit. */
const UNIT_IS_ENTRY: i32 = 1 << 30;
const UNIT_PREFIX_BYTES: i32 = 4;
const PCR_PER_TICK: i64 = 300;

/** One PID's queue of units: PES packets, or sections already padded to whole packets. */
@unmanaged
class Lane {
  pid: i32;
  continuity: i32;
  /** The next byte to send, and the end of what is queued. */
  head: usize;
  tail: usize;
  /** What is left of the unit under way. */
  unitLeft: i32;
  /** Set by the host for each slice: how many packets to send. */
  packets: i32;
  /** The bytes of units that the last slice took. */
  sentBytes: i32;
  credit: i32;
}

@inline
function laneAt(lanes: usize, n: i32): Lane {
  return changetype<Lane>(lanes + n * offsetof<Lane>());
}

/** How many packets it takes to send at least `wantedBytes` of a lane's queue, or all of it if that is less. */
export function packetsToSend(lane: Lane, wantedBytes: i32, carriesPcr: bool): i32 {
  let head = lane.head;
  let unitLeft = lane.unitLeft;
  let packets = 0;
  while (wantedBytes > 0 && head < lane.tail) {
    let adaptationBytes = carriesPcr && packets == 0 ? FLAGS_BYTES + PCR_BYTES : 0;
    if (unitLeft == 0) {
      const prefix = load<i32>(head);
      head += UNIT_PREFIX_BYTES;
      unitLeft = prefix & ~UNIT_IS_ENTRY;
      if (prefix & UNIT_IS_ENTRY) adaptationBytes = max(adaptationBytes, FLAGS_BYTES);
    }
    packets += (min(wantedBytes, unitLeft) + adaptationBytes + PAYLOAD_BYTES - 1) / PAYLOAD_BYTES;
    wantedBytes -= unitLeft;
    head += unitLeft;
    unitLeft = 0;
  }
  return packets;
}

@inline
function writeHeader(packet: usize, pid: i32, flags: i32, control: i32): void {
  store<i32>(packet, SYNC_BYTE | ((flags | (pid >> 8)) << 8) | ((pid & 0xff) << 16) | (control << 24));
}

@inline
function fillWithOnes(packet: usize): void {
  for (let at = HEADER_BYTES; at < PACKET_BYTES; at += 16) v128.store(packet + at, i8x16.splat(-1));
}

function writePcr(address: usize, pcr: i64): void {
  const base = pcr / PCR_PER_TICK;
  store<u32>(address, bswap<u32>(<u32>(base >> 1)));
  store<u16>(address, bswap<u16>(<u16>(((base & 1) << 15) | 0x7e00 | (pcr % PCR_PER_TICK))), 4);
}

/** Writes a lane's next packet, with a PCR unless `pcr` is negative. Without `hasPayload` it carries the PCR alone. */
@inline
function writePacket(lane: Lane, packet: usize, pcr: i64, hasPayload: bool): void {
  let adaptationFlags = pcr >= 0 ? HAS_PCR : 0;
  let flags = 0;
  if (hasPayload && lane.unitLeft == 0) {
    const prefix = load<i32>(lane.head);
    lane.head += UNIT_PREFIX_BYTES;
    lane.unitLeft = prefix & ~UNIT_IS_ENTRY;
    if (prefix & UNIT_IS_ENTRY) adaptationFlags |= RANDOM_ACCESS;
    flags = UNIT_START;
  }
  const room = PAYLOAD_BYTES - (adaptationFlags ? FLAGS_BYTES : 0) - (pcr >= 0 ? PCR_BYTES : 0);
  const length = hasPayload ? min(lane.unitLeft, room) : 0;
  // 2.4.3.3: the count does not advance in a packet with no payload.
  if (hasPayload) lane.continuity = (lane.continuity + 1) & 15;
  writeHeader(
    packet,
    lane.pid,
    flags,
    (length < PAYLOAD_BYTES ? HAS_ADAPTATION : 0) | (hasPayload ? HAS_PAYLOAD : 0) | lane.continuity,
  );
  if (length < PAYLOAD_BYTES) {
    fillWithOnes(packet);
    store<u8>(packet, PAYLOAD_BYTES - 1 - length, 4);
    store<u8>(packet, adaptationFlags, 5);
    if (pcr >= 0) writePcr(packet + 6, pcr);
  }
  copyPayload(packet + PACKET_BYTES - length, lane.head, length);
  lane.head += length;
  lane.unitLeft -= length;
  lane.sentBytes += length;
}

/**
 * Writes `total` packets. The first is lane 0's and carries the PCR. Each lane's `packets` are spread evenly among
 * them, which is what keeps the T-STD's 512-byte transport buffers from overflowing, and null packets fill what is
 * left.
 */
export function sendSlice(lanes: usize, laneCount: i32, total: i32, pcr: f64, output: usize): void {
  const first = laneAt(lanes, 0);
  for (let n = 0; n < laneCount; n++) {
    laneAt(lanes, n).sentBytes = 0;
    laneAt(lanes, n).credit = 0;
  }
  const hasPayload = first.packets > 0;
  writePacket(first, output, <i64>pcr, hasPayload);
  if (hasPayload) first.packets--;

  const slots = total - 1;
  let nulls = slots;
  for (let n = 0; n < laneCount; n++) nulls -= laneAt(lanes, n).packets;
  let nullCredit = 0;
  // Smooth weighted round robin: over `slots` turns each lane wins exactly as often as its weight.
  for (let slot = 1; slot < total; slot++) {
    nullCredit += nulls;
    let winner = -1;
    let best = nulls > 0 ? nullCredit : i32.MIN_VALUE;
    for (let n = 0; n < laneCount; n++) {
      const lane = laneAt(lanes, n);
      lane.credit += lane.packets;
      if (lane.credit > best && lane.packets > 0) {
        best = lane.credit;
        winner = n;
      }
    }
    const packet = output + slot * PACKET_BYTES;
    if (winner < 0) {
      nullCredit -= slots;
      writeHeader(packet, NULL_PID, 0, HAS_PAYLOAD);
      fillWithOnes(packet);
    } else {
      laneAt(lanes, winner).credit -= slots;
      writePacket(laneAt(lanes, winner), packet, -1, true);
    }
  }
}
