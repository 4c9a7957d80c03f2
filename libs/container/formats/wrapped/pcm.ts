// PCM tracks of MXF and MOV files, read in place.
import { lastWhere, TICKS_PER_SECOND } from '#support';
import { type ByteSource, readBytes } from '../../io/source.js';
import type { SideTrack, SideUnit } from '../../model/media.js';
import { STREAM_TYPE } from '../../model/stream-types.js';
import { essenceAt, type WrappedStream } from './probe.js';

const OUTPUT_SAMPLE_BYTES = 3;
const MAX_CHANNELS = 64;
const MAX_PACKET_BYTES = 64 * 2 ** 20;
/** SMPTE 331: D-10 sound is an element header, then a 32-bit AES3 subframe for each of eight channels, used or not. */
const D10_SOUND_TRACK = 0x06011000;
const D10_HEADER_BYTES = 4;
const D10_CHANNELS = 8;

interface SampleLayout {
  bytes: number;
  isBigEndian: boolean;
}

function layoutOf(codec: string): SampleLayout | undefined {
  const match = /^pcm_s(16|24|32)(le|be)$/.exec(codec);
  return match ? { bytes: Number(match[1]) / 8, isBigEndian: match[2] === 'be' } : undefined;
}

function to24Bits(source: Buffer, count: number, { bytes, isBigEndian }: SampleLayout): Uint8Array {
  if (bytes === OUTPUT_SAMPLE_BYTES && !isBigEndian && source.length === count * bytes) return source;
  const samples = new Uint8Array(count * OUTPUT_SAMPLE_BYTES);
  for (let significance = 0; significance < Math.min(bytes, OUTPUT_SAMPLE_BYTES); significance++) {
    let from = isBigEndian ? significance : bytes - 1 - significance;
    for (let to = OUTPUT_SAMPLE_BYTES - 1 - significance; to < samples.length; to += OUTPUT_SAMPLE_BYTES) {
      samples[to] = source[from];
      from += bytes;
    }
  }
  return samples;
}

function fromSubframes(source: Buffer, frames: number, channels: number): Uint8Array {
  const samples = Buffer.alloc(frames * channels * OUTPUT_SAMPLE_BYTES);
  const whole = Math.min(frames, Math.floor((source.length - D10_HEADER_BYTES) / (4 * D10_CHANNELS)));
  for (let frame = 0, to = 0; frame < whole; frame++) {
    for (let channel = 0; channel < channels; channel++, to += OUTPUT_SAMPLE_BYTES) {
      const subframe = source.readUInt32LE(D10_HEADER_BYTES + 4 * (frame * D10_CHANNELS + (channel % D10_CHANNELS)));
      samples.writeUIntLE((subframe >>> 4) & 0xffffff, to, OUTPUT_SAMPLE_BYTES);
    }
  }
  return samples;
}

/** Undefined for a stream that is not linear PCM of 16, 24 or 32 bits. */
export function pcmTrack(source: ByteSource, stream: WrappedStream, startTicks: number): SideTrack | undefined {
  const { sampleRate, channels, packets, language } = stream;
  const layout = layoutOf(stream.codec);
  if (!layout || !(sampleRate > 0 && channels > 0 && channels <= MAX_CHANNELS)) return undefined;
  const count = packets.length / 2;
  const firstSamples = [0];
  for (let n = 0; n < count; n++) {
    const packetBytes = Math.min(packets[2 * n + 1], MAX_PACKET_BYTES);
    firstSamples.push(firstSamples[n] + Math.floor(packetBytes / (channels * layout.bytes)));
  }
  const timeOf = (n: number): number => startTicks + (firstSamples[n] * TICKS_PER_SECOND) / sampleRate;
  const samplesOf = (n: number): Uint8Array => {
    const frames = firstSamples[n + 1] - firstSamples[n];
    const { offset, trackNumber } = essenceAt(source, packets[2 * n], packets[2 * n + 1]);
    return trackNumber === D10_SOUND_TRACK
      ? fromSubframes(readBytes(source, offset, D10_HEADER_BYTES + 4 * D10_CHANNELS * frames), frames, channels)
      : to24Bits(readBytes(source, offset, frames * channels * layout.bytes), frames * channels, layout);
  };
  function* units(fromTicks = -Infinity, toTicks = Infinity): Generator<SideUnit> {
    for (let n = lastWhere(count, (k) => timeOf(k + 1) <= fromTicks) + 1; n < count && timeOf(n) < toTicks; n++) {
      yield { timeTicks: timeOf(n), durationTicks: timeOf(n + 1) - timeOf(n), data: samplesOf(n) };
    }
  }
  const audio = { sampleRate, channels, bitRate: sampleRate * channels * 8 * OUTPUT_SAMPLE_BYTES };
  return { kind: 'pcm', streamType: STREAM_TYPE.privatePes, descriptors: new Uint8Array(0), language, audio, units };
}
