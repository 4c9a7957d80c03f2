// PCM in a transport stream: AES3 subframes in private PES packets (SMPTE 302).
import { TICKS_PER_SECOND } from '#support';
import type { AudioFormat, SideUnit } from '../model/media.js';

export const AES3_FORMAT = 'BSSD';
const SAMPLE_RATE = 48000;
const MAX_CHANNELS = 8;
const HEADER_BYTES = 4;
const SAMPLE_BYTES = 3;
/** Two 24-bit samples, each with its V, U, C and F bits. */
const PAIR_BYTES = 7;
const PACKET_SAMPLES = 960;
const BLOCK_SAMPLES = 192;
const BITS_24_CODE = 2;

let reversed: Uint8Array | undefined;

/** AES3 sends the lowest bit first. */
function reversedBytes(): Uint8Array {
  const reverse = (byte: number): number => parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2);
  reversed ??= Uint8Array.from({ length: 256 }, (_, byte) => reverse(byte));
  return reversed;
}

export const fitsAes3 = (audio: AudioFormat | undefined): boolean =>
  audio?.sampleRate === SAMPLE_RATE && audio.channels <= MAX_CHANNELS;

/** An odd last channel is paired with silence; a single one with itself. */
function packSamples(samples: Uint8Array, channels: number, firstSample: number): Uint8Array {
  const flip = reversedBytes();
  const pairs = Math.ceil(channels / 2);
  const count = samples.length / (SAMPLE_BYTES * channels);
  const packet = Buffer.alloc(HEADER_BYTES + count * pairs * PAIR_BYTES);
  packet.writeUInt16BE(packet.length - HEADER_BYTES, 0);
  packet.writeUInt16BE(((pairs - 1) << 14) | (BITS_24_CODE << 4), 2);
  for (let n = 0, to = HEADER_BYTES; n < count; n++) {
    const blockStart = (firstSample + n) % BLOCK_SAMPLES === 0 ? 1 << 28 : 0;
    for (let channel = 0; channel < channels; channel += 2, to += PAIR_BYTES) {
      const left = (n * channels + channel) * SAMPLE_BYTES;
      const right = channels === 1 ? left : left + SAMPLE_BYTES;
      const hasRight = channels === 1 || channel + 1 < channels;
      const second = hasRight
        ? (flip[samples[right]] << 20) | (flip[samples[right + 1]] << 12) | (flip[samples[right + 2]] << 4)
        : 0;
      const rest = blockStart | second;
      packet[to] = flip[samples[left]];
      packet[to + 1] = flip[samples[left + 1]];
      packet[to + 2] = flip[samples[left + 2]];
      packet[to + 3] = rest >> 24;
      packet[to + 4] = rest >> 16;
      packet[to + 5] = rest >> 8;
      packet[to + 6] = rest;
    }
  }
  return packet;
}

/** Turns PCM units into PES payloads of 20 ms or less. */
export function* packAes3(units: Iterable<SideUnit>, channels: number): Generator<SideUnit> {
  const frameBytes = SAMPLE_BYTES * channels;
  const ticksOf = (bytes: number): number => ((bytes / frameBytes) * TICKS_PER_SECOND) / SAMPLE_RATE;
  let sampleCount = 0;
  for (const { timeTicks, data } of units) {
    for (let at = 0; at < data.length; at += PACKET_SAMPLES * frameBytes) {
      const samples = data.subarray(at, at + PACKET_SAMPLES * frameBytes);
      yield {
        timeTicks: timeTicks + ticksOf(at),
        durationTicks: ticksOf(samples.length),
        data: packSamples(samples, channels, sampleCount),
      };
      sampleCount += samples.length / frameBytes;
    }
  }
}

/** The format of a PES payload, if it is a sound AES3 packet. */
export function aes3Format(packet: Uint8Array): AudioFormat | undefined {
  const statedBytes = (packet[0] << 8) | packet[1];
  const hasReservedDepth = (packet[3] & 0x30) === 0x30;
  if (statedBytes === 0 || statedBytes !== packet.length - HEADER_BYTES || hasReservedDepth) return undefined;
  const channels = 2 + 2 * (packet[2] >> 6);
  return { sampleRate: SAMPLE_RATE, channels, bitRate: SAMPLE_RATE * channels * 8 * SAMPLE_BYTES };
}

/**
 * A PES payload's samples, of 16, 20 or 24 bits, as 24-bit PCM; undefined if it is not a packet of that many channels.
 */
export function unpackAes3(unit: SideUnit, channels: number): SideUnit | undefined {
  const packet = unit.data;
  if (aes3Format(packet)?.channels !== channels) return undefined;
  const flip = reversedBytes();
  const bits = 16 + 4 * ((packet[3] >> 4) & 3);
  const count = Math.floor((8 * (packet.length - HEADER_BYTES)) / ((bits + 4) * channels));
  const data = new Uint8Array(count * channels * SAMPLE_BYTES);
  for (let to = 0, bit = 8 * HEADER_BYTES; to < data.length; to += SAMPLE_BYTES, bit += bits + 4) {
    const at = bit >> 3;
    const word =
      flip[packet[at]] | (flip[packet[at + 1]] << 8) | (flip[packet[at + 2]] << 16) | (flip[packet[at + 3] ?? 0] << 24);
    const sample = (word >>> (bit & 7)) << (24 - bits);
    data[to] = sample;
    data[to + 1] = sample >> 8;
    data[to + 2] = sample >> 16;
  }
  return { timeTicks: unit.timeTicks, durationTicks: (count * TICKS_PER_SECOND) / SAMPLE_RATE, data };
}
