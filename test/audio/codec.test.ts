import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  allowedBitRates,
  audioModule,
  chooseFormat,
  CODEC_DELAY_SAMPLES,
  FRAME_SAMPLES,
  frameHeader,
  Layer2Decoder,
  Layer2Encoder,
  Layer2Splitter,
  resampled,
  SAMPLE_RATES,
  splitLayer2,
  WINDOW_SAMPLES,
} from '#audio';
import { noiseToMask } from '../../bench/noise-to-mask.js';
import { CORPUS, describeWithCorpus, describeWithProgram, ffmpeg, scratchFolder } from '../support/environment.js';
import {
  coded,
  decoded,
  ffmpegCoded,
  ffmpegDecoded,
  floatsOf,
  gathered,
  largestDifference,
  moleDecoded,
  moleEncoded,
  music,
  runs,
  sameBytes,
  signalToNoise,
  STRICT_DECODER,
  tone,
  writeWav,
} from './support.js';

const scratch = scratchFolder();
const LSB = 2 ** -15;
const STEREO = music(20 * FRAME_SAMPLES);
const aligned = (pcm, channels = 2) => pcm.subarray(CODEC_DELAY_SAMPLES * channels);

test.each(SAMPLE_RATES)(
  'at %i Hz, every bit rate and mode decodes in ffmpeg as it does here, and comes back through PCM',
  (sampleRate) => {
    for (const modes of [['mono'], ['stereo', 'joint', 'dual']]) {
      const channels = modes.length === 1 ? 1 : 2;
      const pcm = music(3 * FRAME_SAMPLES, { channels });
      const frames = modes.flatMap((mode) =>
        allowedBitRates(sampleRate, channels).flatMap((bitRate, n) => {
          const stream = coded(pcm, { bitRate, mode, crc: n % 2 === 1 }, sampleRate, channels);
          expect(frameHeader(stream[0])).toMatchObject({ sampleRate, bitRate, mode, crc: n % 2 === 1 });
          const bitsPerSample = bitRate / channels / sampleRate;
          if (bitsPerSample > 1.5) {
            expect(signalToNoise(pcm, aligned(decoded(stream, channels), channels))).toBeGreaterThan(20);
          }
          return stream;
        }),
      );
      const theirs = ffmpegDecoded(scratch('rates.mp2'), frames);
      expect(theirs).toHaveLength(frames.length * FRAME_SAMPLES * channels);
      expect(largestDifference(decoded(frames, channels), theirs)).toBeLessThan(LSB);
      expect(
        sameBytes(moleEncoded(moleDecoded(frames, { sampleRate, channels }), { sampleRate, channels }).frames, frames),
      ).toBe(true);
    }
  },
);

test.each([
  [48000, 2, '384k'],
  [44100, 2, '128k'],
  [32000, 1, '48k'],
  [22050, 2, '64k'],
])("ffmpeg's stream at %i Hz, %i channels and %s decodes as it does there", (sampleRate, channels, bitRate) => {
  const path = scratch(`${sampleRate}.mp2`);
  const frames = splitLayer2(ffmpegCoded(path, STEREO, ['-c:a', 'mp2', '-b:a', bitRate], { sampleRate, channels }));
  const theirs = floatsOf(ffmpeg(...STRICT_DECODER, '-i', path, '-f', 'f32le', '-'));
  expect(theirs).toHaveLength(frames.length * FRAME_SAMPLES * channels);
  expect(largestDifference(decoded(frames, channels), theirs)).toBeLessThan(LSB);
});

test('ffmpeg drops nothing from the start of a joint-stereo stream that opens quietly', () => {
  for (const silence of [0, 600, 1200, 1800]) {
    const frames = coded(gathered([new Float32Array(2 * silence), STEREO]), { bitRate: 64000 });
    expect(ffmpegDecoded(scratch('joint.mp2'), frames)).toHaveLength(2 * frames.length * FRAME_SAMPLES);
  }
});

test('padding keeps the rate at 44.1 kHz, named or free', () => {
  for (const choices of [{ bitRate: 192000 }, { bitRate: 150000, freeFormat: true }]) {
    const frames = coded(STEREO, choices, 44100);
    const bytes = Buffer.concat(frames);
    expect(Math.abs(bytes.length - (frames.length * FRAME_SAMPLES * choices.bitRate) / 44100 / 8)).toBeLessThan(1);
    expect(splitLayer2(bytes).map((frame) => frame.length)).toEqual(frames.map((frame) => frame.length));
    expect(signalToNoise(STEREO, aligned(decoded(frames)))).toBeGreaterThan(25);
  }
});

test('ancillary data ends the frame and leaves the sound whole', () => {
  const encoder = new Layer2Encoder(audioModule());
  const ancillary = new Uint8Array(100).fill(0xa5);
  const format = chooseFormat(48000, 2, { bitRate: 192000 });
  const windows = [0, 1, 2, 3].map((n) => STEREO.subarray(2 * n * FRAME_SAMPLES).subarray(0, 2 * WINDOW_SAMPLES));
  const frames = windows.map((window) => encoder.encode(window, format, { ancillary }));
  expect(frames[2].subarray(-100)).toEqual(ancillary);
  const theirs = ffmpegDecoded(scratch('ancillary.mp2'), frames);
  expect(signalToNoise(aligned(STEREO), aligned(theirs))).toBeGreaterThan(25);
});

test('a frame that fails its CRC is muted, and only that frame', () => {
  const frames = coded(STEREO, { crc: true });
  const clean = decoded(frames);
  frames[5][7] ^= 0x10;
  const decoder = new Layer2Decoder(audioModule(), 2);
  const blocks = frames.map((frame) => decoder.decode(frame).slice());
  expect(decoder.mutedFrames).toBe(1);
  expect(aligned(blocks[5]).every((value) => value === 0)).toBe(true);
  expect(largestDifference(gathered(blocks.slice(7)), clean.subarray(14 * FRAME_SAMPLES))).toBe(0);
});

test('a rate or mode that the format lacks is refused with those that it has', () => {
  expect(() => chooseFormat(48000, 1, { bitRate: 384000 })).toThrow(
    /384 kbit\/s for mono at 48000 Hz; choose from 32k, .* 192k$/,
  );
  expect(() => chooseFormat(48000, 2, { bitRate: 2e6, freeFormat: true })).toThrow('runs from 16 kbit/s to 960 kbit/s');
  expect(() => chooseFormat(48000, 2, { mode: 'mono' })).toThrow('does not suit sound with two channels');
});

test('the splitter finds the same frames after junk, in pieces of any size', () => {
  const frames = coded(STEREO, { bitRate: 128000 }, 44100);
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 300 }),
      fc.integer({ min: 1, max: 5000 }),
      fc.nat(400),
      (junk, size, ragged) => {
        const bytes = Buffer.concat([junk, ...frames, frames[0].subarray(0, ragged)]);
        const splitter = new Layer2Splitter();
        const found = [];
        for (let at = 0; at < bytes.length; at += size) found.push(...splitter.push(bytes.subarray(at, at + size)));
        expect(sameBytes([...found, ...splitter.flush()], frames)).toBe(true);
        expect(splitter.skippedBytes).toBe(junk.length + ragged);
      },
    ),
    runs(40),
  );
});

test('resampling keeps a tone in place and takes out what the new rate cannot hold', () => {
  const at = (sampleRate, hertz) =>
    gathered(resampled({ sampleRate, channels: 1, chunks: [tone(4000, hertz, 1)] }, 48000).chunks);
  const middle = (pcm) => pcm.subarray(200, 1800);
  expect(signalToNoise(middle(tone(2000, (1000 * 44100) / 48000, 1)), middle(at(44100, 1000)))).toBeGreaterThan(80);
  expect(largestDifference(middle(at(96000, 15000)), new Float32Array(1600))).toBeLessThan(LSB);
});

describeWithProgram('twolame', 'beside twolame', () => {
  function twolame(pcm, ...options) {
    execFileSync('twolame', [
      '--quiet',
      ...options,
      writeWav(scratch('in.wav'), pcm, { bitDepth: 16 }),
      scratch('twolame.mp2'),
    ]);
    return splitLayer2(readFileSync(scratch('twolame.mp2')));
  }

  test.each(
    [
      ['-m', 'j', '-b', '96', '-p'],
      ['-b', '200', '--freeformat'],
      ['-V', '5'],
      ['-E', '-b', '256'],
    ].map((options) => [options]),
  )('its stream with %j decodes to its input, and comes back through PCM', (options) => {
    const frames = twolame(STEREO, ...options);
    expect(signalToNoise(STEREO, aligned(decoded(frames)))).toBeGreaterThan(12);
    expect(sameBytes(moleEncoded(moleDecoded(frames)).frames, frames)).toBe(true);
  });

  test.each([128, 192])('at %i kbit/s our noise is no more audible', (kilobits) => {
    const [ours, theirs] = [coded(STEREO, { bitRate: 1000 * kilobits }), twolame(STEREO, '-b', String(kilobits))].map(
      (frames) => noiseToMask(STEREO, aligned(ffmpegDecoded(scratch('judged.mp2'), frames)), 2).totalDecibels,
    );
    expect(ours).toBeLessThan(theirs);
  });
});

describeWithCorpus('the conformance streams', () => {
  test('decode to within a step of their reference PCM', () => {
    const folder = join(CORPUS, 'mp2');
    const names = readdirSync(folder).filter((name) => name.endsWith('.bit'));
    expect(names.length).toBeGreaterThan(0);
    for (const name of names) {
      const frames = splitLayer2(readFileSync(join(folder, name)));
      const reference = Float32Array.from(
        new Int16Array(Uint8Array.from(readFileSync(join(folder, name.replace('.bit', '.pcm')))).buffer),
      );
      const ours = decoded(frames, frameHeader(frames[0]).channels).map(
        (value) => Math.max(-1, Math.min(value, 1 - LSB)) / LSB,
      );
      expect(largestDifference(ours, reference)).toBeLessThanOrEqual(1);
    }
  });
});
