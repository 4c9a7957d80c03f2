// The transport packet of H.222.0 2.4.3.2.
export const PACKET_BYTES: i32 = 188;
export const HEADER_BYTES: i32 = 4;
export const PAYLOAD_BYTES: i32 = 184;
export const SYNC_BYTE: i32 = 0x47;
export const NULL_PID: i32 = 0x1fff;

// In the second byte.
export const TRANSPORT_ERROR: i32 = 0x80;
export const UNIT_START: i32 = 0x40;
// In the fourth byte.
export const SCRAMBLED: i32 = 0xc0;
export const HAS_ADAPTATION: i32 = 0x20;
export const HAS_PAYLOAD: i32 = 0x10;
// In the adaptation field's flags.
export const DISCONTINUITY: i32 = 0x80;
export const RANDOM_ACCESS: i32 = 0x40;
export const HAS_PCR: i32 = 0x10;

@inline
export function pidOf(packet: usize): i32 {
  return (((<i32>load<u8>(packet, 1)) & 0x1f) << 8) | (<i32>load<u8>(packet, 2));
}

/**
 * Copies up to a packet's payload. It reads and writes up to 15 bytes more than asked; memory.copy is far slower at
 * this size.
 */
@inline
export function copyPayload(to: usize, from: usize, length: i32): void {
  for (let at = 0; at < length; at += 16) v128.store(to + at, v128.load(from + at));
}
