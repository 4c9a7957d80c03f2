import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { openWav, wavHead } from '#container';
import { InputError } from '#support';
import { ffmpeg, scratchFolder } from '../support/environment.js';
import { ffmpegCoded, floatsOf, gathered, largestDifference, music, runs, writeWav } from './support.js';

const scratch = scratchFolder();
const PCM = music(2001).map((value) => Math.round(value * 2 ** 7) / 2 ** 7 + 0);
const PLAIN = readFileSync(writeWav(scratch('plain.wav'), PCM));
const DATA_AT = PLAIN.indexOf('data');

function read(bytes) {
  writeFileSync(scratch('in.wav'), bytes);
  const wav = openWav(scratch('in.wav'), 'in.wav');
  return { ...wav, pcm: gathered(wav.chunks) };
}

function expectWhole({ pcm, sampleRate, channels, sampleCount, warnings }) {
  expect([sampleRate, channels, sampleCount, pcm.length, warnings]).toEqual([48000, 2, 2001, PCM.length, []]);
  expect(largestDifference(pcm, PCM)).toBe(0);
}

function chunk(id, size) {
  const bytes = Buffer.alloc(8 + size + (size % 2), 'data');
  bytes.writeUInt32LE(size, bytes.write(id));
  return bytes;
}

test.each([
  '-c:a pcm_u8',
  '-c:a pcm_s16le',
  '-c:a pcm_s24le',
  '-c:a pcm_s32le',
  '-c:a pcm_f32le',
  '-c:a pcm_f64le',
  '-c:a pcm_s24le -rf64 always',
  '-c:a pcm_s24le -write_bext 1 -metadata description=take',
])('reads what ffmpeg writes with %s', (options) => {
  expectWhole(read(ffmpegCoded(scratch('theirs.wav'), PCM, options.split(' '))));
});

test('reads a file of unknown length, however that is said', () => {
  expectWhole(read(ffmpeg('-i', scratch('plain.wav'), '-f', 'wav', '-')));
  for (const size of [0, 0x7fffffff, 0x7ffff000, 0xffffffff]) {
    const bytes = Buffer.from(PLAIN);
    bytes.writeUInt32LE(size, DATA_AT + 4);
    expectWhole(read(bytes));
  }
});

test('skips other chunks of any size, before and after the samples', () => {
  const chunks = fc.array(
    fc.nat(700).map((size) => chunk('iXML', size)),
    { maxLength: 4 },
  );
  fc.assert(
    fc.property(chunks, chunks, (before, after) => {
      expectWhole(read(Buffer.concat([PLAIN.subarray(0, DATA_AT), ...before, PLAIN.subarray(DATA_AT), ...after])));
    }),
    runs(20),
  );
});

test.each([
  [16, 1],
  [24, 1],
  [24, 6],
])('ffmpeg reads what is written at %i bits in %i channels', (bitDepth, channels) => {
  const pcm = Float32Array.of(2, -2, ...PCM.subarray(2, 667 * channels));
  const theirs = floatsOf(ffmpeg('-i', writeWav(scratch('ours.wav'), pcm, { bitDepth, channels }), '-f', 'f32le', '-'));
  expect([...theirs]).toEqual([1 - 2 ** (1 - bitDepth), -1, ...pcm.subarray(2)]);
});

test('over 4 GB, the head is RF64', () => {
  const head = wavHead({ sampleRate: 48000, channels: 2, bitDepth: 24 }, 6e9);
  const bytes = Buffer.concat([head, PLAIN.subarray(DATA_AT + 8)]);
  expect(head.toString('latin1', 0, 4)).toBe('RF64');
  expect(read(bytes).warnings).toEqual([
    `in.wav: is cut short, with ${3 * PCM.length} of its 6000000000 bytes of sound`,
  ]);
  expect(floatsOf(ffmpeg('-i', scratch('in.wav'), '-f', 'f32le', '-'))).toHaveLength(PCM.length);
});

test('names what is wrong with a file', () => {
  const aLaw = ffmpegCoded(scratch('law.wav'), PCM, ['-c:a', 'pcm_alaw']);
  expect(() => read(aLaw)).toThrow('in.wav: holds sound of format 0x0006, which is not PCM');
  expect(() => read(PLAIN.subarray(0, DATA_AT))).toThrow('in.wav: ends before its data chunk');
  expect(() => read(Buffer.from('hello'))).toThrow('in.wav: is not a WAV file');
  expect(read(PLAIN.subarray(0, DATA_AT + 8 + 605))).toMatchObject({
    sampleCount: 100,
    warnings: [expect.stringContaining('cut short')],
  });
});

test('a damaged head gives whole, finite samples or an input error', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(DATA_AT + 8), fc.nat(255)), { minLength: 1, maxLength: 4 }), (changes) => {
      const bytes = Buffer.from(PLAIN);
      for (const [at, value] of changes) bytes[at] = value;
      try {
        const { pcm, channels, sampleCount } = read(bytes);
        return pcm.length === sampleCount * channels && pcm.every(Number.isFinite);
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    runs(300),
  );
});
