import { kernelModule } from '#kernel';
import { Layer2Decoder } from './decoder.js';
import { Layer2Encoder } from './encoder.js';
import { channelsOf, FRAME_SAMPLES, type Layer2Format, TAIL_SAMPLES, WINDOW_SAMPLES } from './header.js';
import { PcmBuffer } from './pcm.js';

/**
 * How late a fresh stream's sound is decoded, as with every Layer II encoder: the first frame holds the filters'
 * run-in.
 */
export const CODEC_DELAY_SAMPLES = TAIL_SAMPLES + 1;

export function audioModule(): WebAssembly.Module {
  return kernelModule('audio');
}

/** Decodes frames to interleaved PCM, 1152 samples for each. A chunk is valid until the next is asked for. */
export function* decodeLayer2(frames: Iterable<Uint8Array>, channels: number): Generator<Float32Array> {
  const decoder = new Layer2Decoder(audioModule(), channels);
  for (const frame of frames) yield decoder.decode(frame);
}

/** Codes interleaved PCM afresh. It decodes `CODEC_DELAY_SAMPLES` late. */
export function* encodeLayer2(chunks: Iterable<Float32Array>, format: Layer2Format): Generator<Uint8Array> {
  const encoder = new Layer2Encoder(audioModule());
  const pcm = new PcmBuffer(chunks, channelsOf(format));
  try {
    for (let index = 0, position = -CODEC_DELAY_SAMPLES; pcm.reaches(Math.max(position, 0)); index++) {
      pcm.release(position);
      yield encoder.encode(pcm.read(position, WINDOW_SAMPLES), format, { index });
      position += FRAME_SAMPLES;
    }
  } finally {
    pcm.close();
  }
}
