import { setTimeout as sleep } from 'node:timers/promises';

const PACKET_BYTES = 188;
const CLOCK_PERIOD = 2 ** 33;
const TICKS_PER_MILLISECOND = 90;

/** H.222.0 2.4.3.4: program_clock_reference_base, if the packet at `at` has one. */
function clockOf(bytes: Buffer, at: number): number | undefined {
  const hasClock = bytes[at + 3] & 0x20 && bytes[at + 4] >= 7 && bytes[at + 5] & 0x10;
  return hasClock ? bytes.readUInt32BE(at + 6) * 2 + (bytes[at + 10] >> 7) : undefined;
}

/** Holds a transport stream back to real time: no packet with a PCR leaves before that time has come. */
export class Pacer {
  private last: { clock: number; dueMs: number } | undefined;

  /** `chunk` is whole packets. */
  async *release(chunk: Uint8Array, signal: AbortSignal): AsyncGenerator<Uint8Array> {
    const bytes = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    let sent = 0;
    for (let at = 0; at + PACKET_BYTES <= bytes.length; at += PACKET_BYTES) {
      const clock = clockOf(bytes, at);
      if (clock === undefined) continue;
      const { last } = this;
      const dueMs = last
        ? last.dueMs + ((clock - last.clock + CLOCK_PERIOD) % CLOCK_PERIOD) / TICKS_PER_MILLISECOND
        : performance.now();
      this.last = { clock, dueMs };
      yield bytes.subarray(sent, at);
      sent = at;
      if (dueMs > performance.now()) await sleep(dueMs - performance.now(), undefined, { signal });
    }
    yield bytes.subarray(sent);
  }
}
