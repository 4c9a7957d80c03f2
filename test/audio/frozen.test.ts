// Files that the first release wrote. Every later release must read them the same way, so they are never made again.
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { AudioKernel, audioModule, FRAME_SAMPLES, splitLayer2 } from '#audio';
import { openWav } from '#container';
import { AudioSideFileReader, readOffsetTag } from '#mole';
import { gathered, moleEncoded, sameBytes } from './support.js';

const frozen = (name) => `test/audio/frozen/${name}`;
const samplesOf = (name) => gathered(openWav(frozen(`${name}.wav`)).chunks);

test.each([
  ['v1-20th-bit', -700],
  ['v1-16th-bit', 0],
])('%s gives its stream back, by its MOLE or by its side file', (name, start) => {
  const frames = splitLayer2(readFileSync(frozen(`${name}.mp2`)));
  expect(frames.map(readOffsetTag)).toEqual([undefined, -300, undefined]);
  for (const side of [undefined, new AudioSideFileReader(frozen(`${name}.side`))]) {
    const back = moleEncoded(samplesOf(name), { side, timestamped: true });
    expect([back.cloned, back.start, back.worstOffsetSamples]).toEqual([3, start, 300]);
    expect(sameBytes(back.frames, frames)).toBe(true);
  }
});

test('a MOLE of a later version is refused', () => {
  const values = 2 * FRAME_SAMPLES;
  const carrierBit = 8;
  const { exports, pcm, block } = new AudioKernel(audioModule());
  pcm.set(samplesOf('v1-16th-bit').subarray(0, values));
  exports.extractBlock(values, carrierBit);
  const bytes = Buffer.from(block.buffer, block.byteOffset, values / 8);
  bytes[4] = 2;
  bytes.writeUInt32BE(crc32(bytes.subarray(0, -4)), bytes.length - 4);
  exports.clearLowBits(values, carrierBit + 1, false);
  exports.embedBlock(values, carrierBit, false);
  expect(() => moleEncoded(pcm.slice(0, values))).toThrow(
    'in.wav: the MOLE at sample 0 is of version 2, which needs a later release',
  );
});
